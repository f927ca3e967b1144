#include "kernels/beam/chain.hpp"

#include <ranges>

namespace cosplit::kernels::beam {
namespace {

// The least misfit by the slope before a joint, given that by the slope after it.
LineFit acrossSpring(const LineFit& fit, double compliance) {
  const double kept = 1 / (1 + compliance * fit.extent);
  const double give = fit.place * compliance * kept;
  return {fit.weight / (1 + fit.weight * fit.place * give), fit.place * kept,
          fit.mean - give * fit.tilt, fit.extent * kept, fit.tilt * kept};
}

LineFit acrossKnot(const LineFit& fit, double moment) {
  const double give = fit.place / fit.extent;
  return {fit.weight / (1 + fit.weight * fit.place * give), 0,
          fit.mean - give * (fit.tilt - moment), 0, moment};
}

}  // namespace

Chain::Chain(const Beam& own) : beam(own) {
  if (beam.edges() == 0) return;
  if (beam.compliance == 0) {
    joints.push_back(pieceOf(0, beam.edges(), {}));
    return;
  }
  joints.reserve(static_cast<std::size_t>(beam.edges()));
  for (Index k = 0; k < beam.edges(); ++k)
    joints.push_back({k, 0, false, beam.lengthAt(k), {beam.weightAt(k), 0, beam.dataAt(k)}});
}

Joint Chain::pieceOf(Index begin, Index end, const Arrival& near) const {
  Joint piece{begin};
  LineFit& fit = piece.fit;
  for (Index k = begin; k < end; ++k) {
    fit.weight += beam.weightAt(k);
    fit.place += beam.weightAt(k) * piece.length;
    fit.mean += beam.weightAt(k) * (beam.dataAt(k) - (near.value + near.slope * piece.length));
    piece.length += beam.lengthAt(k);
  }
  if (fit.weight == 0) return piece;
  fit.place /= fit.weight;
  fit.mean = fit.mean / fit.weight + (near.value + near.slope * fit.place);
  double place = 0;
  for (Index k = begin; k < end; ++k) {
    const double apart = place - fit.place;
    fit.extent += beam.weightAt(k) * apart * apart;
    fit.tilt += beam.weightAt(k) * apart * (beam.dataAt(k) - (fit.mean + near.slope * apart));
    place += beam.lengthAt(k);
  }
  fit.tilt += near.slope * fit.extent;
  return piece;
}

LineFit Chain::condense(LineFit beyond) {
  beyond_ = beyond;
  for (Joint& joint : std::views::reverse(joints)) {
    LineFit all = joint.fit;
    all.add(beyond.movedBy(joint.length));
    joint.coupling = all.weight * all.place;
    joint.stiffness = joint.coupling * all.place + all.extent;
    joint.load = joint.coupling * all.mean + all.tilt;
    beyond = joint.sign != 0 ? acrossKnot(all, joint.sign * beam.bound)
                             : acrossSpring(all, beam.compliance);
  }
  return beyond;
}

Arrival Chain::unfold(Arrival arrival) {
  first = last = arrival;
  if (joints.empty()) return last;
  double value = arrival.value;
  double slope = arrival.slope;
  for (Joint& joint : joints) {
    const double pull = joint.load - joint.coupling * value;
    if (joint.sign != 0) {
      joint.moment = joint.sign * beam.bound;
      slope = (pull - joint.moment) * (1 / joint.stiffness);
    } else {
      joint.moment =
          (pull - joint.stiffness * slope) * (1 / (1 + beam.compliance * joint.stiffness));
      slope += beam.compliance * joint.moment;
    }
    joint.isChecked = joint.isChecked && joint.value == value && joint.slope == slope;
    joint.value = value;
    joint.slope = slope;
    value += joint.length * slope;
  }
  // Both ranks have to hold the same, to the last digit.
  joints.front().moment = arrival.moment;
  const auto& [weight, place, mean, extent, tilt] = beyond_;
  last = {value, slope, tilt - extent * slope - weight * place * (value + place * slope - mean)};
  return last;
}

void Chain::fill(double* values) const {
  for (std::size_t index = 0; index < joints.size(); ++index) {
    double along = 0;
    for (Index k = joints[index].sample, end = endOf(index); k < end; along += beam.lengthAt(k++))
      values[k] = joints[index].value + joints[index].slope * along;
  }
}

Uncertainty Chain::propagate(Uncertainty arriving) const {
  auto& [ofValue, mixed, ofSlope, freedom] = arriving;
  for (const Joint& joint : joints) {
    // The slope after it is kept·slope + follows·value, and noise of the variance `own`.
    const double kept = joint.sign != 0 ? 0 : 1 / (1 + beam.compliance * joint.stiffness);
    const double own = joint.sign != 0 ? 1 / joint.stiffness : beam.compliance * kept;
    const double follows = -own * joint.coupling;
    ofSlope = kept * (kept * ofSlope + 2 * follows * mixed) + follows * follows * ofValue + own;
    mixed = kept * mixed + follows * ofValue;
    const auto at = [&](double place) { return ofValue + place * (2 * mixed + place * ofSlope); };
    freedom += joint.fit.weight * at(joint.fit.place) + joint.fit.extent * ofSlope;
    ofValue = at(joint.length);
    mixed += joint.length * ofSlope;
  }
  return arriving;
}

// A single sample leaves the slope open.
Arrival startOf(const LineFit& all) {
  const double slope = all.extent > 0 ? all.tilt / all.extent : 0;
  return {all.mean - all.place * slope, slope};
}

Uncertainty uncertaintyOf(const LineFit& all) {
  const double ofSlope = all.extent > 0 ? 1 / all.extent : 0;
  return {1 / all.weight + all.place * all.place * ofSlope, -all.place * ofSlope, ofSlope};
}

}  // namespace cosplit::kernels::beam
