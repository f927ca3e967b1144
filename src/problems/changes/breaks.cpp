#include "problems/changes/breaks.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "problems/scores/series.hpp"

namespace cosplit {
namespace {

// What a hinge at that place adds to the line through `all`, if it rises over the samples `side`.
double gainOfHinge(const Trend& all, const Trend& side, double place) {
  if (side.count == 0 || all.count < side.count + 2) return 0;
  const double slope = all.tilt / all.extent;
  const double lever = side.weight * (side.place - place);
  const double apart = side.place - all.place;
  const double pull =
      side.tilt - slope * side.extent + lever * (side.mean - all.mean - slope * apart);
  const double alongLine = side.extent + lever * apart;
  const double free = side.extent + lever * (side.place - place - lever / all.weight) -
                      alongLine * (alongLine / all.extent);
  return free > 0 ? pull * (pull / free) : 0;
}

// The largest eigenvalue of the correlation between the channels' noise, by their differences.
double sharedNoiseIn(std::span<const Observed> channels, int order) {
  if (channels.size() == 1) return 1;
  const auto lengthOf = [](const std::vector<double>& values) {
    return std::sqrt(std::inner_product(values.begin(), values.end(), values.begin(), 0.0));
  };
  std::vector<std::vector<double>> units;
  for (const Observed& samples : channels) {
    const Series z{samples.values, order, samples.places, samples.weights};
    std::vector<double> own(samples.size());
    // A change must not pass for noise. Beside a gap, the weight makes a difference 0.
    for (std::size_t n = z.reach(1); n < own.size(); ++n)
      own[n] = std::clamp(z.differenceAt(n, 1), -3.0, 3.0);
    const double length = lengthOf(own);
    for (double& value : own) value /= length;
    if (length > 0) units.push_back(std::move(own));
  }
  if (units.empty()) return 1;
  std::vector<double> common(units.front().size());
  for (std::size_t n = 0; n < common.size(); ++n) common[n] = units[n % units.size()][n];
  double largest = 1;
  for (int round = 0; round < 12; ++round) {
    std::vector<double> next(common.size());
    const double length = lengthOf(common);
    for (const std::vector<double>& unit : units) {
      const double share =
          std::inner_product(unit.begin(), unit.end(), common.begin(), 0.0) / length;
      for (std::size_t n = 0; n < next.size(); ++n) next[n] += share * unit[n];
    }
    common = std::move(next);
    largest = std::fmax(largest, lengthOf(common));
  }
  return largest;
}

class Segmentation {
 public:
  Segmentation(std::span<const Observed> channels, int order)
      : channels_(channels),
        size_(channels.front().size()),
        overlap_(order == 2 ? 1 : 0),
        price_(priceOfChange(size_, channels.size(), sharedNoiseIn(channels, order))) {}

  std::vector<Break> run() {
    for (std::size_t width = 4; width < 2 * size_; width += width / 2) split(width);
    for (int round = 0; round < 3; ++round) split(size_);
    return std::move(breaks_);
  }

 private:
  // Of a break at each sample from `begin` on.
  [[nodiscard]] std::vector<double> gainsOfBends(std::size_t begin, std::size_t end) const {
    std::vector<double> gains(end - begin);
    const std::size_t middle = (begin + end) / 2;
    for (const Observed& samples : channels_) {
      const Trend all = samples.over(begin, end);
      // A hinge over the longer side is nearly a line, and would lose its digits.
      Trend side;
      for (std::size_t n = begin; n < middle; side.add(samples.at(n++)))
        gains[n - begin] += gainOfHinge(all, side, samples.places[n]);
      side = {};
      for (std::size_t n = end; n-- > middle; side.add(samples.at(n)))
        gains[n - begin] += gainOfHinge(all, side, samples.places[n]);
    }
    return gains;
  }

  // Each side may drift, at the price of a change.
  [[nodiscard]] std::vector<double> gainsOfJumps(std::size_t begin, std::size_t end) const {
    const std::size_t count = end - begin;
    std::vector<double> misfits(count + 1);
    for (const bool ahead : {true, false}) {
      std::vector<double> ofLines(count + 1);
      for (const Observed& samples : channels_) {
        Trend side;
        for (std::size_t k = 1; k <= count; ++k) {
          side.add(samples.at(ahead ? begin + k - 1 : end - k));
          misfits[ahead ? k : count - k] += side.scatter;
          ofLines[ahead ? k : count - k] += side.gainOfLine();
        }
      }
      for (std::size_t k = 0; k <= count; ++k) misfits[k] -= std::max(0.0, ofLines[k] - price_);
    }
    misfits.pop_back();
    for (const double whole = misfits.front(); double& misfit : misfits) misfit = whole - misfit;
    return misfits;
  }

  // The best one among the samples [begin, end), if it is worth its price.
  [[nodiscard]] std::optional<Break> bestIn(std::size_t begin, std::size_t end) const {
    const std::vector<double> gains =
        overlap_ > 0 ? gainsOfBends(begin, end) : gainsOfJumps(begin, end);
    const auto best = std::ranges::max_element(gains);
    if (!(*best > price_)) return std::nullopt;
    // The 95% points of the likelihood ratio. That of a bend is a little above a smooth model's.
    const auto fits = [least = *best - (overlap_ > 0 ? 5 : 7.35)](double gain) {
      return gain >= least;
    };
    const auto indexOf = [&](auto place) {
      return begin + static_cast<std::size_t>(place - gains.begin());
    };
    return Break{indexOf(best), indexOf(std::ranges::find_if(gains, fits)),
                 indexOf(std::find_if(gains.rbegin(), gains.rend(), fits).base()) - 1};
  }

  [[nodiscard]] std::size_t endOfPiece(std::size_t next) const {
    return next < breaks_.size() ? breaks_[next].index + overlap_ : size_;
  }

  // Slides a window over each piece.
  void split(std::size_t width) {
    std::vector<Break> all;
    for (std::size_t next = 0; next <= breaks_.size(); ++next) {
      const std::size_t end = endOfPiece(next);
      for (std::size_t begin = all.empty() ? 0 : all.back().index; begin + 1 < end;) {
        const std::optional<Break> found = bestIn(begin, std::min(end, begin + width));
        if (found) all.push_back(*found);
        if (!found && begin + width >= end) break;
        begin = found ? found->index : begin + width / 2;
      }
      if (next < breaks_.size()) all.push_back(breaks_[next]);
    }
    const bool grew = all.size() > breaks_.size();
    breaks_ = std::move(all);
    for (int round = 0; grew && round < 3; ++round) settle();
  }

  // Moves each to where it fits best between its neighbours, or drops it.
  void settle() {
    std::vector<Break> kept;
    for (std::size_t k = 0; k < breaks_.size(); ++k) {
      if (const auto found = bestIn(kept.empty() ? 0 : kept.back().index, endOfPiece(k + 1)))
        kept.push_back(*found);
    }
    breaks_ = std::move(kept);
  }

  std::span<const Observed> channels_;
  std::size_t size_;
  // The sample at a bend belongs to both pieces.
  std::size_t overlap_;
  double price_;
  std::vector<Break> breaks_;
};

}  // namespace

// The largest evidence that noise alone gives grows as 2·log N, and its size is an estimate. Its
// root has a mean that goes by the channels, and a tail that goes by the noise which they share.
double priceOfChange(std::size_t samples, std::size_t channels, double shared) {
  const double ofOne = 3 * std::log(static_cast<double>(samples)) + 4;
  return std::pow(
      std::sqrt(static_cast<double>(channels)) + std::sqrt(shared) * (std::sqrt(ofOne) - 1), 2);
}

std::vector<Break> findBreaks(std::span<const Observed> channels, int order) {
  return Segmentation(channels, order).run();
}

}  // namespace cosplit
