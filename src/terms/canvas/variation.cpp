#include "terms/canvas/variation.hpp"

#include <algorithm>
#include <cmath>

#include "petsc/comm.hpp"

namespace cosplit {
namespace {

double lengthOf(double down, double across) {
  return std::sqrt(down * down + across * across);
}

}  // namespace

CanvasVariation::CanvasVariation(const Differences& differences, Penalty penalty, double epsilon,
                                 std::span<const double> lengths, double shortest)
    : CanvasPrior({.cocoercivity = 1 / (penalty.chi / (penalty.mu * shortest) + epsilon),
                   .gradient = true,
                   .hasApply = penalty.mu > 0,
                   .hasResolvent = true,
                   .hasValue = true,
                   .roundoff = 8,
                   .provenance = Provenance::proven}),
      differences_(differences),
      penalty_(penalty),
      epsilon_(epsilon),
      lengths_(lengths) {}

template <class Visit>
void CanvasVariation::forEachPixel(std::size_t line, const double* field, Visit visit) const {
  const std::size_t width = differences_.canvas().width();
  const double* down = differences_.maskDown(line);
  const double* across = differences_.maskAcross(line);
  for (std::size_t i = 0; i < width; ++i)
    visit(i, down[i] * field[i], across[i] * field[width + i]);
}

template <class Factor>
void CanvasVariation::scale(Vec field, Vec out, double outside, Factor factor) const {
  const std::size_t width = differences_.canvas().width();
  const Reading from(field);
  const Writing to(out);
  for (std::size_t line = 0; line < differences_.canvas().lines(); ++line) {
    const double* own = &from[2 * line * width];
    double* result = &to[2 * line * width];
    forEachPixel(line, own, [&](std::size_t i, double down, double across) {
      const double times = factor(i, lengthOf(down, across));
      result[i] = times * down + outside * (own[i] - down);
      result[width + i] = times * across + outside * (own[width + i] - across);
    });
  }
}

void CanvasVariation::apply(Vec field, Vec out) {
  scale(field, out, 0, [&](std::size_t i, double length) {
    return epsilon_ + penalty_.chi / std::max(length, penalty_.mu * lengths_[i]);
  });
}

std::vector<double> CanvasVariation::factorsWithinKnee(double tau) const {
  std::vector<double> factors;
  for (const double length : lengths_) {
    const double mu = penalty_.mu * length;
    factors.push_back(mu / (mu + tau * (penalty_.chi + epsilon_ * mu)));
  }
  return factors;
}

void CanvasVariation::resolvent(double tau, Vec field, Vec out) {
  const std::vector<double> least = factorsWithinKnee(tau);
  const double knee = tau * penalty_.chi;
  const double most = 1 / (1 + tau * epsilon_);
  scale(field, out, 1, [&](std::size_t i, double length) {
    return length > knee ? std::max(least[i], most * (1 - knee / length)) : least[i];
  });
}

double CanvasVariation::value(Vec field) {
  const Reading values(field);
  long double sum = 0;
  for (std::size_t line = 0; line < differences_.canvas().lines(); ++line) {
    double ofLine = 0;
    forEachPixel(
        line, &values[2 * line * differences_.canvas().width()],
        [&](std::size_t i, double down, double across) {
          const double length = lengthOf(down, across);
          ofLine += valueOfHuber({penalty_.chi, penalty_.mu * lengths_[i]}, epsilon_, length);
        });
    sum += ofLine;
  }
  return sumOver(commOf(field), static_cast<double>(sum));
}

double CanvasVariation::slope() const {
  const std::int64_t pixels = differences_.window().size() * differences_.canvas().shape().channels;
  return penalty_.chi * std::sqrt(differences_.normSquared() * static_cast<double>(pixels));
}

Vector CanvasVariation::gradientAt(Vec x) {
  Vector field = differences_.canvas().create(2);
  check(MatMult(differences_.matrix(), x, field));
  apply(field, field);
  return field;
}

void CanvasVariation::confine(Vec dual) {
  scale(dual, dual, 0, [](std::size_t, double) { return 1.0; });
}

void CanvasVariation::reflectIntoDomain(Vec dual) const {
  scale(dual, dual, 0, [chi = penalty_.chi](std::size_t, double length) {
    return length > chi ? std::max(0.0, 2 * chi / length - 1) : 1;
  });
}

double CanvasVariation::reach(Vec dual) {
  if (epsilon_ > 0) return 0;
  const Reading u(dual);
  double most = 0;
  for (std::size_t line = 0; line < differences_.canvas().lines(); ++line) {
    forEachPixel(line, &u[2 * line * differences_.canvas().width()],
                 [&](std::size_t, double down, double across) {
                   most = std::max(most, down * down + across * across);
                 });
  }
  most = maxOver(commOf(dual), most);
  return most > 0 ? std::sqrt(most) / penalty_.chi : 0;
}

double CanvasVariation::gap(Vec x, Vec dual, double share) {
  const std::size_t width = differences_.canvas().width();
  const Reading all(dual);
  double sum = 0;
  differences_.forEachLine(x, [&](std::size_t line, const double* field) {
    const double* u = &all[2 * line * width];
    forEachPixel(line, field, [&](std::size_t i, double down, double across) {
      sum += gapOfHuber({penalty_.chi, penalty_.mu * lengths_[i]}, epsilon_, lengthOf(down, across),
                        share * lengthOf(u[i], u[width + i]),
                        share * (u[i] * down + u[width + i] * across));
    });
  });
  return sumOver(commOf(x), sum);
}

}  // namespace cosplit
