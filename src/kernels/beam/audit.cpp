#include "kernels/beam/audit.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

namespace cosplit::kernels::beam {
namespace {

using Wide = long double;
constexpr Wide wideEpsilon = std::numeric_limits<Wide>::epsilon();

// The moments between two samples whose own are set, as running sums of the pulls.
void fillMoments(const Beam& beam, Index begin, Index end, const double* values, Wide* moments) {
  Wide shear = 0;
  Wide moment = 0;
  Wide length = beam.lengthAt(begin);
  for (Index k = begin + 1; k < end; ++k) {
    moments[k] = moment;
    shear += beam.weightAt(k) * (Wide{beam.dataAt(k)} - values[k]);
    moment += shear * beam.lengthAt(k);
    length += beam.lengthAt(k);
  }
  const Wide firstShear = (moments[end] - moments[begin] - moment) / length;
  length = 0;
  for (Index k = begin + 1; k < end; ++k) {
    length += beam.lengthAt(k - 1);
    moments[k] += moments[begin] + firstShear * length;
  }
}

// The edges from one sample to the next that has a moment of its own.
struct Span {
  Index end = 0;
  Wide shear = 0;
  Wide rounding = 0;

  Span(const Beam& beam, const Wide* moments, Index begin) : end(begin + 1) {
    Wide length = beam.lengthAt(begin);
    for (; end < beam.edges() && beam.weightAt(end) == 0; ++end) length += beam.lengthAt(end);
    shear = moments[end] - moments[begin];
    if (length != 1) shear /= length;
    rounding = static_cast<Wide>(end - begin + 2) * wideEpsilon * std::abs(shear);
  }
};

Wide slopeOfValues(const Beam& beam, const double* values, Index edge) {
  const Wide rise = Wide{values[edge + 1]} - values[edge];
  return beam.lengths != nullptr ? rise / beam.lengths[edge] : rise;
}

// The prior at one sample. A moment is known to within `doubt`.
class Bending {
 public:
  explicit Bending(const Beam& beam)
      : bound_(beam.bound),
        compliance_(beam.compliance),
        stiffness_(compliance_ > 0 ? 1 / compliance_ : 0),
        knee_(compliance_ * bound_) {}

  [[nodiscard]] Wide penaltyOverBound(Wide bend) const {
    return std::abs(bend) >= knee_ ? std::abs(bend) - knee_ / 2 : bend * bend / (2 * knee_);
  }

  [[nodiscard]] Wide gap(Wide bend, Wide moment, Wide doubt) const {
    const Wide kink = std::abs(bend) - knee_;
    const Wide off = bound_ - (bend > 0 ? moment : -moment) + doubt;
    if (compliance_ == 0) return kink * off;
    if (kink > 8 * wideEpsilon * knee_)
      return off * (kink + 4 * wideEpsilon * knee_ + compliance_ * off / 2);
    const Wide miss = std::abs(bend * stiffness_ - moment) + doubt +
                      16 * wideEpsilon * std::abs(bend * stiffness_);
    return compliance_ * miss * miss / 2;
  }

  /// How far the rounding of slopes of that size can raise the gap.
  [[nodiscard]] Wide raised(Wide bend, Wide moment, Wide slopes) const {
    const Wide rounding = 4 * wideEpsilon * slopes;
    const Wide most = std::abs(bend) + rounding;
    return rounding * (std::abs(moment) + (most < knee_ ? most * stiffness_ : bound_));
  }

 private:
  Wide bound_;
  Wide compliance_;
  Wide stiffness_;
  Wide knee_;
};

}  // namespace

// The chain's moments are too coarse for their second differences. Running sums are fine ones, but
// stray from the bends once the beam has had the length to give way.
Deflection::Deflection(const Chain& chain)
    : values(chain.beam.data.size()), slopes(values.size()), moments(values.size()) {
  const Beam& beam = chain.beam;
  double* x = values.data();
  Wide* u = moments.data();
  chain.fill(x);
  x[beam.edges()] = chain.last.value;
  u[0] = chain.first.moment;
  Index anchor = 0;
  double weight = 0;
  double length = 0;
  for (std::size_t index = 0; index < chain.joints.size(); ++index) {
    const Joint& joint = chain.joints[index];
    const Index end = chain.endOf(index);
    std::fill(slopes.begin() + joint.sample, slopes.begin() + end, joint.slope);
    weight += joint.fit.weight;
    length += joint.length;
    const bool gives = beam.compliance * weight * length * length * length >= 1;
    if (end < beam.edges() && chain.joints[index + 1].sign == 0 &&
        !(gives && beam.weightAt(end) > 0))
      continue;
    u[end] = chain.momentAfter(index);
    fillMoments(beam, anchor, end, x, u);
    anchor = end;
    weight = length = 0;
  }
  for (Index k = 0; k <= beam.edges(); ++k) {
    u[k] = beam.isInner(k) ? std::clamp<Wide>(u[k], -beam.bound, beam.bound) : 0;
    x[k] += beam.level;
  }
}

Edge lastEdgeOf(const Beam& beam, const Deflection& solution) {
  const Index edge = beam.edges() - 1;
  Index begin = edge;
  while (begin > 0 && beam.weightAt(begin) == 0) --begin;
  const Span span(beam, solution.moments.data(), begin);
  return {solution.slopes[static_cast<std::size_t>(edge)],
          slopeOfValues(beam, solution.values.data(), edge), span.shear, span.rounding};
}

Audit audit(const Beam& beam, const Deflection& solution, const std::optional<Edge>& before,
            bool isLast) {
  const double* x = solution.values.data();
  const Wide* u = solution.moments.data();
  const Bending bending(beam);
  Audit sums;
  Wide misfit = 0;
  Wide penalty = 0;
  Edge edge = before.value_or(Edge{});
  const auto addSample = [&](Index k, Wide shear, Wide rounding) {
    const double weight = beam.weightAt(k);
    if (weight > 0) {
      const Wide miss = Wide{x[k]} - beam.data.data()[k];
      const auto imbalance =
          static_cast<double>(std::abs(weight * miss + (shear - edge.shear)) + rounding +
                              edge.shearRounding + 4 * wideEpsilon * weight * std::abs(miss));
      misfit += weight * miss * miss / 2;
      sums.imbalance += imbalance * (imbalance / weight);
      sums.weight += weight;
      ++sums.samples;
    }
    edge.shear = shear;
    edge.shearRounding = rounding;
  };

  Wide drift = 0;
  double travel = 0;
  for (Index k = 0; k < beam.edges();) {
    const Span span(beam, u, k);
    addSample(k, span.shear, span.rounding);
    const Wide first = u[k];
    for (Wide along = 0; k < span.end; along += beam.lengthAt(k++)) {
      const double slope = solution.slopes[static_cast<std::size_t>(k)];
      const Wide ofValues = slopeOfValues(beam, x, k);
      const Wide moment = first + span.shear * along;
      const Wide doubt =
          along * span.shear != 0 ? 2 * span.rounding * along + wideEpsilon * std::abs(moment) : 0;
      if (k > 0 || before) {
        const Wide bend = ofValues - edge.slopeOfValues;
        penalty += bending.penaltyOverBound(bend);
        sums.gapOfSlopes += static_cast<double>(bending.gap(slope - edge.slope, moment, doubt));
        sums.gapOfValues += static_cast<double>(
            bending.gap(bend, moment, doubt) +
            bending.raised(bend, moment, std::abs(ofValues) + std::abs(edge.slopeOfValues)));
      }
      edge.slope = slope;
      edge.slopeOfValues = ofValues;
      drift += (Wide{x[k + 1]} - x[k]) - Wide{slope} * beam.lengthAt(k);
      sums.drift = std::max(sums.drift, std::abs(static_cast<double>(drift)));
      travel += std::abs(x[k + 1] - x[k]);
    }
  }
  if (isLast) addSample(beam.edges(), 0, 0);
  sums.drift += 4 * static_cast<double>(wideEpsilon) * travel;
  sums.misfit = static_cast<double>(misfit);
  sums.penalty = static_cast<double>(penalty);
  return sums;
}

// The running sum of the slopes has the gap of the slopes, and lies within the drift of the values.
Proof proofOf(const Audit& all, double leastWeight) {
  const double slack = 1 + (all.samples + 64) * 4 * std::numeric_limits<double>::epsilon();
  const double imbalance = std::sqrt(all.imbalance) + all.drift * std::sqrt(all.weight);
  const double excess = all.imbalance / 2 + all.gapOfValues;
  const double bySlopes = std::sqrt((imbalance * imbalance + 2 * all.gapOfSlopes) / leastWeight) +
                          all.drift * std::sqrt(all.samples);
  return {slack * std::min(bySlopes, std::sqrt(2 * excess / leastWeight)), slack * excess};
}

}  // namespace cosplit::kernels::beam
