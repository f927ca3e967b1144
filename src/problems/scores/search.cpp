#include "problems/scores/search.hpp"

#include <algorithm>
#include <cmath>

#include "text/amounts.hpp"

namespace cosplit {
namespace {

// Quarters of a step from the start. Without a number for μ it is the plain one.
struct Spot {
  int chi = 0;
  std::optional<int> mu{};

  [[nodiscard]] Spot moved(int byChi, int byMu) const {
    return {chi + byChi, mu ? std::optional(*mu + byMu) : mu};
  }
  bool operator==(const Spot&) const = default;
};

constexpr int stride = 4;

// Runs the whole search on the trials that there are, and notes the first that it lacks.
class Replay {
 public:
  Replay(const SearchSpace& space, std::span<const Trial> trials,
         const std::function<double(double)>& chanceAt)
      : space_(space), trials_(trials), chanceAt_(chanceAt) {}

  SearchStep run() {
    Spot best = refined(bracketed({}, stride, 0));
    if (space_.least.mu < space_.most.mu) {
      const Spot smooth = smoothed({best.chi, static_cast<int>(space_.muPower * best.chi)});
      if (lossAt(smooth) < lossAt(best) - chanceAt(best)) best = smooth;
    }
    return {wanted_.value_or(penaltyAt(best)), !wanted_};
  }

 private:
  [[nodiscard]] Penalty penaltyAt(Spot spot) const {
    const auto away = [&](double start, int steps) {
      return steps == 0 ? start
                        : toDigits(start * std::exp2(space_.octaves * steps / double{stride}), 3);
    };
    return {away(space_.start.chi, spot.chi),
            spot.mu ? away(space_.start.mu, *spot.mu) : space_.plainMu};
  }

  // Infinite where it is not known.
  double lossAt(Spot spot) {
    const auto [chi, mu] = penaltyAt(spot);
    if (chi < space_.least.chi || chi > space_.most.chi ||
        (spot.mu && (mu < space_.least.mu || mu > space_.most.mu)))
      return unbounded;
    for (const Trial& trial : trials_) {
      if (trial.penalty.chi == chi && trial.penalty.mu == mu)
        return std::fmin(asLoss(space_.score, trial.score), unbounded);
    }
    if (!wanted_) wanted_ = {chi, mu};
    return unbounded;
  }

  double chanceAt(Spot spot) {
    return std::isinf(lossAt(spot)) ? 0 : chanceAt_(asLoss(space_.score, lossAt(spot)));
  }

  bool isBetter(Spot spot, Spot best) { return lossAt(spot) < lossAt(best) - chanceAt(best) / 4; }

  // Goes on while the score falls, and one step further where it rises by little.
  Spot walked(Spot best, int byChi, int byMu) {
    int misses = 0;
    for (Spot spot = best.moved(byChi, byMu); misses < 2; spot = spot.moved(byChi, byMu)) {
      const double there = lossAt(spot);
      const double rise = there - lossAt(best);
      if (!(rise < 4 * chanceAt(best))) break;
      misses = isBetter(spot, best) ? 0 : misses + 1;
      if (misses == 0) best = spot;
    }
    return best;
  }

  Spot bracketed(Spot start, int byChi, int byMu) {
    const Spot ahead = walked(start, byChi, byMu);
    return ahead != start ? ahead : walked(start, -byChi, -byMu);
  }

  // From a χ that is better than those a step to either side.
  Spot refined(Spot best) {
    const int side = lossAt(best.moved(stride, 0)) < lossAt(best.moved(-stride, 0)) ? 2 : -2;
    for (const Spot spot : {best.moved(side, 0), best.moved(-side, 0)}) {
      if (isBetter(spot, best)) return vertexNear(spot);
    }
    return vertexNear(best);
  }

  // The lowest point of the parabola through it and its neighbours, if that is better.
  Spot vertexNear(Spot best) {
    const double below = lossAt(best.moved(-2, 0)) - lossAt(best);
    const double above = lossAt(best.moved(2, 0)) - lossAt(best);
    const double offset = (below - above) / (below + above);
    if (!(std::abs(offset) > 0.5)) return best;
    const Spot vertex = best.moved(offset > 0 ? 1 : -1, 0);
    return lossAt(vertex) < lossAt(best) ? vertex : best;
  }

  // A larger μ lets more noise through, which a larger χ makes up for.
  Spot smoothed(Spot start) {
    const Spot plain{start.chi};
    Spot best = bracketed(start, 0, stride);
    if (!isBetter(best, plain)) return best;
    best = walked(best, stride / 2, 0);
    return walked(best, stride / 2, stride);
  }

  const SearchSpace& space_;
  std::span<const Trial> trials_;
  const std::function<double(double)>& chanceAt_;
  std::optional<Penalty> wanted_;
};

}  // namespace

SearchStep searchStep(const SearchSpace& space, std::span<const Trial> trials,
                      const std::function<double(double)>& chanceAt) {
  return Replay(space, trials, chanceAt).run();
}

}  // namespace cosplit
