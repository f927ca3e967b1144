#include "condat.hpp"

namespace cosplit::benchmark {
namespace {

// The paper's variables: the segment under way begins at `first` and has reached `k`. Its value
// lies between vMin and vMax, for which the dual variable is uMin and uMax, and was last at its
// bound at kMinus and kPlus.
struct Segment {
  std::size_t first = 0, k = 0, kMinus = 0, kPlus = 0;
  double vMin = 0, vMax = 0, uMin = 0, uMax = 0;

  void close(std::size_t last, double value, double* x) {
    do {
      x[first++] = value;
    } while (first <= last);
    k = first;
  }

  void open(double least, double most, double lambda) {
    kMinus = kPlus = k;
    vMin = least;
    vMax = most;
    uMin = lambda;
    uMax = -lambda;
  }

  void extend(double lambda) {
    ++k;
    if (uMin >= lambda) {
      vMin += (uMin - lambda) / length();
      uMin = lambda;
      kMinus = k;
    }
    if (uMax <= -lambda) {
      vMax += (uMax + lambda) / length();
      uMax = -lambda;
      kPlus = k;
    }
  }

  [[nodiscard]] double length() const {
    return static_cast<double>(static_cast<std::ptrdiff_t>(k - first + 1));
  }
};

}  // namespace

void condat(std::span<const double> y, double lambda, std::span<double> x) {
  Segment s;
  s.open(y[0] - lambda, y[0] + lambda, lambda);
  while (true) {
    while (s.k + 1 < y.size()) {
      s.uMin += y[s.k + 1] - s.vMin;
      s.uMax += y[s.k + 1] - s.vMax;
      if (s.uMin < -lambda) {
        s.close(s.kMinus, s.vMin, x.data());
        s.open(y[s.k], y[s.k] + 2 * lambda, lambda);
      } else if (s.uMax > lambda) {
        s.close(s.kPlus, s.vMax, x.data());
        s.open(y[s.k] - 2 * lambda, y[s.k], lambda);
      } else {
        s.extend(lambda);
      }
    }
    if (s.uMin < 0) {
      s.close(s.kMinus, s.vMin, x.data());
      s.kMinus = s.k;
      s.vMin = y[s.k];
      s.uMin = lambda;
      s.uMax = y[s.k] + lambda - s.vMax;
    } else if (s.uMax > 0) {
      s.close(s.kPlus, s.vMax, x.data());
      s.kPlus = s.k;
      s.vMax = y[s.k];
      s.uMax = -lambda;
      s.uMin = y[s.k] - lambda - s.vMin;
    } else {
      return s.close(s.k, s.vMin + s.uMin / s.length(), x.data());
    }
  }
}

}  // namespace cosplit::benchmark
