#include "problems/models/centring.hpp"

#include <algorithm>
#include <cmath>

#include "arrays/median.hpp"
#include "arrays/neighbours.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"
#include "problems/models/gaps.hpp"

namespace cosplit {
namespace {

using Levels = std::vector<double>;  // one for each channel

constexpr double none = std::numeric_limits<double>::quiet_NaN();
constexpr double roundingShare = 16 * std::numeric_limits<double>::epsilon();

double largestOf(const Levels& levels) {
  return std::abs(std::ranges::max(levels, {}, [](double level) { return std::abs(level); }));
}

Levels mediansOf(const Array& data, const std::function<double(std::size_t)>& valueAt) {
  Levels levels;
  for (std::int64_t channel = 0; channel < data.shape.channels; ++channel)
    levels.push_back(medianOf(data.values, valueAt, channel, data.shape.channels).value_or(0));
  return levels;
}

// How far the values typically lie from their level, in the channel where that is least. A trend or
// a huge step would hide the noise from that, so it is at most 10⁴ times how far they typically lie
// from their neighbours. Distances up to a channel's `roundings` do not count.
double deviationOf(const Array& data, const Levels& levels, const Levels& roundings) {
  const std::size_t channels = levels.size();
  const Reading z(data.values);
  double least = INFINITY;
  for (std::size_t c = 0; c < channels; ++c) {
    const auto toLevel = [&](std::size_t i) {
      return std::abs(z[i] - levels[c]) > roundings[c] ? std::abs(z[i] - levels[c]) : none;
    };
    const auto channel = static_cast<std::int64_t>(c);
    const auto fromLevel = medianOf(data.values, toLevel, channel, data.shape.channels);
    if (!fromLevel) continue;
    const TypicalStep step = typicalStep(data, channel, roundings[c]);
    least = std::min(least, step.overTails ? std::max(*fromLevel, step.size) : *fromLevel);
    if (step.size > 0) least = std::min(least, 1e4 * step.size);
  }
  return std::isfinite(least) ? least : 0;
}

Levels roundingsOf(Levels levels, double gain) {
  for (double& level : levels) level = roundingShare * gain * std::abs(level);
  return levels;
}

double spreadOf(double deviation, Vec layout, double gain) {
  return deviation > 0 ? deviation * std::sqrt(static_cast<double>(sizeOf(layout))) / gain
                       : INFINITY;
}

// Here the problem in x − c for the data z − m is the same problem, but for a constant.
Centred centreUniformly(const Array& data, bool identity, long double gain, double size,
                        double ridge) {
  Levels levels;
  {
    const Reading z(data.values);
    levels = mediansOf(data, [&](std::size_t i) { return z[i]; });
  }
  const double deviation = deviationOf(data, levels, roundingsOf(levels, 1));
  Centred centred{.data = {data.shape, Vector::share(data.values)},
                  .spread = spreadOf(deviation, data.values, size + ridge / size)};
  // Denoising starts from the data in either case, and a small offset is not worth two more
  // vectors, least of all in a volume.
  const bool small =
      identity && ridge == 0 && largestOf(levels) <= (data.shape.isVolume() ? 25 : 8) * deviation;
  if (small || std::abs(gain) < 1e-3 * size) return centred;

  centred.data.values = constantLike(data.values, levels);
  combine(centred.data.values, 1, data.values, -1, centred.data.values);
  Levels misses;  // g·c − m
  for (double& level : levels) {
    misses.push_back(static_cast<double>(-level * ridge / (gain * gain + ridge)));
    level = static_cast<double>(level * gain / (gain * gain + ridge));
  }
  centred.origin = constantLike(data.values, levels);
  if (ridge > 0) {
    const Vector miss = constantLike(data.values, misses);
    centred.tilt.level = (dot(miss, miss) + ridge * dot(centred.origin, centred.origin)) / 2 -
                         dot(miss, centred.data.values);
  }
  return centred;
}

// 0 where the data is missing.
RowSums observedRowSums(const Array& data, Forward* forward) {
  RowSums sums{duplicate(data.values), duplicate(data.values)};
  if (forward != nullptr && !forward->uniformGain) {
    sums = forward->rowSums();
  } else {
    const long double gain = forward != nullptr ? *forward->uniformGain : 1;
    check(VecSet(sums.high, static_cast<double>(gain)));
    check(VecSet(sums.low, static_cast<double>(gain - static_cast<double>(gain))));
  }
  const Reading z(data.values);
  const Writing high(sums.high);
  const Writing low(sums.low);
  for (std::size_t i = 0; i < z.size(); ++i) {
    if (std::isnan(z[i])) high[i] = low[i] = 0;
  }
  return sums;
}

// The constant that best explains the rows which see constants well; 0 if none does.
Levels levelsBehind(const Array& data, Vec rowSums, double operatorNorm) {
  const double typical = norm(rowSums) / std::sqrt(static_cast<double>(sizeOf(rowSums)));
  const double least = std::max(typical / 4, 1e-3 * operatorNorm);
  const Reading z(data.values);
  const Reading a(rowSums);
  return mediansOf(data,
                   [&](std::size_t i) { return std::abs(a[i]) >= least ? z[i] / a[i] : none; });
}

// With a = A·1, the data is z − m·a. A ridge pulls the origin c short of m, and tilts the rest.
void addRidge(Centred& centred, Vec rowSums, const Levels& levels, Forward* forward, double ridge) {
  const double squares = dot(rowSums, rowSums);
  const double share = squares / (squares + ridge * static_cast<double>(sizeOf(centred.origin)));
  Levels origin;
  Levels misses;  // c − m
  for (const double level : levels) {
    origin.push_back(share * level);
    misses.push_back(origin.back() - level);
  }
  centred.origin = constantLike(centred.origin, origin);
  const Vector miss = constantLike(rowSums, misses);
  check(VecPointwiseMult(miss, miss, rowSums));
  Tilt& tilt = centred.tilt;
  tilt.slope = duplicate(centred.origin);
  check(forward != nullptr ? MatMultTranspose(forward->matrix, miss, tilt.slope)
                           : VecCopy(miss, tilt.slope));
  combine(tilt.slope, -1, tilt.slope, -ridge, centred.origin);
  const double highest = forward != nullptr ? forward->spectrum.highest : 1;
  const double size = norm(centred.origin);
  tilt.size = std::max(ridge * size, std::sqrt(highest) * norm(miss));
  tilt.level = (dot(miss, miss) + ridge * size * size) / 2 - dot(miss, Gaps(centred.data).zeroed);
  centred.spread = std::max(centred.spread, norm(tilt.slope) / (highest + ridge));
}

Centred centreByRowSums(const Array& data, Forward* forward, double ridge) {
  const Spectrum spectrum = forward != nullptr ? forward->spectrum : Spectrum{1, 1};
  const RowSums sums = observedRowSums(data, forward);
  const Vector rounded = duplicate(sums.high);
  combine(rounded, 1, sums.high, 1, sums.low);
  const Levels levels = levelsBehind(data, rounded, std::sqrt(spectrum.highest));

  Centred centred{.data = {data.shape, copyOf(data.values)}};
  {
    const Reading high(sums.high);
    const Reading low(sums.low);
    const Writing z(centred.data.values);
    for (std::size_t i = 0; i < z.size(); ++i) {
      const double level = levels[i % levels.size()];
      z[i] = std::fma(-level, high[i], z[i]) - level * low[i];
    }
  }
  centred.origin = constantLike(
      forward != nullptr ? createArgument(forward->matrix) : Vector::share(data.values), levels);
  // The geometric mean of the extreme gains is typical of how the data varies with x.
  const double lowest = spectrum.lowest + ridge > 0 ? spectrum.lowest + ridge : spectrum.highest;
  const double gain =
      std::sqrt(std::sqrt(spectrum.highest) * std::sqrt(std::min(lowest, spectrum.highest)));
  const Levels roundings = roundingsOf(levels, std::sqrt(spectrum.highest));
  centred.spread =
      spreadOf(deviationOf(centred.data, Levels(levels.size()), roundings), centred.origin, gain);
  if (ridge > 0) addRidge(centred, rounded, levels, forward, ridge);
  return centred;
}

}  // namespace

Vector constantLike(Vec model, const Levels& levels) {
  Vector constant = duplicate(model);
  const Writing values(constant);
  for (std::size_t channel = 0; channel < levels.size(); ++channel) {
    for (std::size_t i = channel; i < values.size(); i += levels.size())
      values[i] = levels[channel];
  }
  return constant;
}

Levels levelsOf(Vec constant, std::int64_t channels) {
  Levels levels(static_cast<std::size_t>(channels));
  if (constant == nullptr) return levels;
  if (ownedRange(constant).contains(0))
    std::copy_n(Reading(constant).begin(), channels, levels.begin());
  sumInPlace(commOf(constant), levels);
  return levels;
}

Centred centre(const Array& data, Forward* forward, double ridge) {
  if ((forward != nullptr && !forward->uniformGain) || (ridge > 0 && hasGaps(data.values)))
    return centreByRowSums(data, forward, ridge);
  if (forward == nullptr) return centreUniformly(data, true, 1, 1, ridge);
  return centreUniformly(data, false, *forward->uniformGain, std::sqrt(forward->spectrum.highest),
                         ridge);
}

Centred centre(const Array& data, long double gain, double norm) {
  return centreUniformly(data, false, gain, norm, 0);
}

}  // namespace cosplit
