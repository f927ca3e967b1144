#include "problems/changes/shared_changes.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "problems/changes/breaks.hpp"

namespace cosplit {
namespace {

// One channel, whose noise is judged on the samples that it has.
class Channel {
 public:
  Channel(const Observed& all, const NoiseHints& hints) : all_(all), order_(hints.order) {
    Observed own;
    for (std::size_t n = 0; n < all.size(); ++n) {
      if (all.weights[n] == 0) continue;
      indices_.push_back(n);
      own.values.push_back(all.values[n]);
      own.weights.push_back(all.weights[n]);
      own.places.push_back(all.places[n]);
    }
    if (own.size() < 2) return;
    const auto [least, most] = std::ranges::minmax(own.values);
    leastVariance_ = std::pow(1e-7 * (most - least), 2) * (order_ == 1 ? 1 : 0);
    noise_ = steady_.emplace(std::move(own), hints).guess();
    growth_ = steady_->growth();
  }

  [[nodiscard]] bool isCurve() const { return growth_ > 3; }
  [[nodiscard]] bool hasNoise() const { return steady_ && !steady_->isAbsent() && !isCurve(); }

  // With the weights that findBreaks takes.
  [[nodiscard]] Observed standardised() const {
    Observed samples{std::vector<double>(all_.size()), std::vector<double>(all_.size()),
                     all_.places};
    // The steps of a curve are no jumps.
    const double variance = order_ == 1 && isCurve() ? 32 * std::pow(typicalStep(), 2)
                                                     : std::max(noise_.longRun, leastVariance_);
    for (std::size_t k = 0; k < indices_.size() && variance > 0; ++k) {
      samples.values[indices_[k]] = steady_->samples.values[k];
      samples.weights[indices_[k]] = steady_->samples.weights[k] / variance;
    }
    return samples;
  }

  // Takes the noise from what these leave, and says whether it has changed.
  bool learnFrom(std::span<const Break> breaks) {
    if (!steady_ || steady_->isAbsent()) return false;
    std::vector<Tread> treads;
    for (std::size_t k = 0, begin = 0; k <= breaks.size(); ++k) {
      const std::size_t end = k < breaks.size() ? ownIndexOf(breaks[k].index) : indices_.size();
      const Trend trend = steady_->samples.over(begin, end);
      if (order_ == 1 || trend.gainOfLine() > 0) treads.push_back({begin, end, trend, true});
      begin = end;
    }
    // False changes hide most of a correlation, so its size comes out only in rounds.
    const double most = growth_ > 1.3 && !isCurve()
                            ? 3 * std::max(1.0, noise_.longRun / steady_->guess().longRun)
                            : 3;
    const double before = std::exchange(noise_, steady_->around(treads, most)).longRun;
    return std::abs(noise_.longRun / before - 1) >= 0.05;
  }

  [[nodiscard]] std::vector<Jump> measure(std::span<const Break> breaks) const {
    const Observed steady = standardised();
    const std::size_t overlap = order_ == 2 ? 1 : 0;
    std::vector<Jump> changes;
    for (std::size_t k = 0; k < breaks.size(); ++k) {
      const auto [index, earliest, latest] = breaks[k];
      const Trend::Level before =
          sideOf(steady, k > 0 ? breaks[k - 1].index : 0, index + overlap, index);
      const Trend::Level after =
          sideOf(steady, index, k + 1 < breaks.size() ? breaks[k + 1].index + overlap : all_.size(),
                 index);
      changes.push_back({index, earliest, latest, before.value, after.value,
                         2 * std::sqrt(before.variance + after.variance)});
    }
    for (std::size_t k = 1; k < changes.size() && order_ == 2; ++k) {
      if (std::isnan(changes[k].before))
        changes[k - 1].after = changes[k].before = chordOf(steady, breaks, k);
    }
    return changes;
  }

 private:
  [[nodiscard]] double typicalStep() const {
    const std::vector<double>& values = steady_->samples.values;
    std::vector<double> steps;
    for (std::size_t n = 1; n < values.size(); ++n)
      steps.push_back(std::abs(values[n] - values[n - 1]));
    const auto place = steps.begin() + std::ssize(steps) * 9 / 10;
    std::ranges::nth_element(steps, place);
    return *place;
  }

  [[nodiscard]] std::size_t ownIndexOf(std::size_t index) const {
    return static_cast<std::size_t>(std::ranges::lower_bound(indices_, index) - indices_.begin());
  }

  // The slope before the kth bend, where a gap leaves it to the lines on either side.
  [[nodiscard]] double chordOf(const Observed& steady, std::span<const Break> breaks,
                               std::size_t k) const {
    const std::size_t from = breaks[k - 1].index;
    const std::size_t to = breaks[k].index;
    const auto valueAt = [&](const Trend& line, std::size_t n) {
      return line.mean + line.tilt / line.extent * (all_.places[n] - line.place);
    };
    const Trend before = steady.over(k > 1 ? breaks[k - 2].index : 0, from + 1);
    const Trend after =
        steady.over(to, k + 1 < breaks.size() ? breaks[k + 1].index + 1 : all_.size());
    return (valueAt(after, to) - valueAt(before, from)) / (all_.places[to] - all_.places[from]);
  }

  // The slope of the samples [begin, end), or their level at sample `at`. NaN if they are missing.
  [[nodiscard]] Trend::Level sideOf(const Observed& steady, std::size_t begin, std::size_t end,
                                    std::size_t at) const {
    const Trend evidence = steady.over(begin, end);
    if (order_ == 2) return {evidence.tilt / evidence.extent, 1 / evidence.extent};
    Trend trend;
    for (std::size_t k = ownIndexOf(begin); k < ownIndexOf(end) && steady_; ++k)
      trend.add({{all_.weights[indices_[k]], all_.places[indices_[k]], steady_->levels[k]}, 0, 1});
    const bool drifts = evidence.gainOfLine() > priceOfChange(all_.size());
    return {trend.count > 0 ? trend.at(all_.places[at], drifts).value : NAN,
            evidence.at(all_.places[at], drifts).variance};
  }

  const Observed& all_;
  int order_;
  std::vector<std::size_t> indices_;
  std::optional<SteadyNoise> steady_;
  SteadyNoise::Variances noise_;
  double growth_ = 1;
  // Steps without noise still need a scale.
  double leastVariance_ = 0;
};

}  // namespace

std::vector<std::vector<Jump>> findSharedChanges(const std::vector<Observed>& channels,
                                                 const NoiseHints& hints) {
  std::vector<Channel> all;
  for (const Observed& channel : channels) all.emplace_back(channel, hints);
  std::vector<Break> breaks;
  // A curve without noise, such as a column of times, would outweigh all that has some.
  const bool anyNoise = std::ranges::any_of(all, &Channel::hasNoise);
  bool hasChanged = true;
  for (int round = 0; round < 6 && std::exchange(hasChanged, false); ++round) {
    std::vector<Observed> standardised;
    for (const Channel& channel : all) {
      if (!anyNoise || !channel.isCurve()) standardised.push_back(channel.standardised());
    }
    breaks = findBreaks(standardised, hints.order);
    for (Channel& channel : all) hasChanged = channel.learnFrom(breaks) || hasChanged;
  }
  std::vector<std::vector<Jump>> changes;
  for (const Channel& channel : all) changes.push_back(channel.measure(breaks));
  return changes;
}

}  // namespace cosplit
