#include "kernels/beam/knots.hpp"

#include <xxhash.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace cosplit::kernels::beam {
namespace {

constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double never = std::numeric_limits<double>::infinity();

// Collects the peak of each stretch of moments beyond their bound.
class Peaks {
 public:
  void add(const Beam& beam, Index sample, double moment) {
    if (!beam.canKink(sample)) return;
    if (!isOpen_ || (moment > 0) != (all.back().moment > 0)) {
      all.push_back({sample, moment});
    } else if (std::abs(moment) > std::abs(all.back().moment)) {
      all.back() = {sample, moment};
    }
    isOpen_ = true;
  }
  void close() { isOpen_ = false; }

  std::vector<Peak> all;

 private:
  bool isOpen_ = false;
};

// A knot that rounding alone calls for would come and go for ever.
double roundingAt(const Beam& beam, const Joint& joint) {
  return 16 * epsilon *
         (std::abs(joint.coupling * joint.value) + std::abs(joint.load) +
          std::abs(joint.stiffness * joint.slope)) /
         (1 + beam.compliance * joint.stiffness);
}

// The moments are set at both ends of the piece, so their rounding grows towards its middle.
// Says whether all keep their bound.
bool scanPiece(const Chain& chain, std::size_t index, double limit, Peaks& peaks) {
  const Beam beam = chain.beam;
  const Joint& joint = chain.joints[index];
  const auto [weight, place, mean, extent, tilt] = joint.fit;
  const double value = joint.value;
  const double slope = joint.slope;
  const double ofPulls =
      (joint.length - place) * weight * (mean - value - slope * place) - (tilt - slope * extent);
  double shear = (chain.momentAfter(index) - joint.moment - ofPulls) / joint.length;
  double moment = joint.moment;
  const double growth = roundingAt(beam, joint) / joint.length;
  double along = 0;
  bool anyPasses = false;
  for (Index k = joint.sample, last = chain.endOf(index) - 1; k < last; ++k) {
    shear += beam.weightAt(k) * (beam.dataAt(k) - (value + slope * along));
    moment += shear * beam.lengthAt(k);
    along += beam.lengthAt(k);
    const bool passes = std::abs(moment) > limit &&
                        std::abs(moment) > limit + growth * std::min(along, joint.length - along);
    passes ? peaks.add(beam, k + 1, moment) : peaks.close();
    anyPasses = anyPasses || passes;
  }
  return !anyPasses;
}

std::vector<Peak> peaksOf(Chain& chain) {
  const double limit = chain.beam.bound * (1 + 16 * epsilon);
  Peaks peaks;
  for (std::size_t index = 0; index < chain.joints.size(); ++index) {
    Joint& joint = chain.joints[index];
    const bool passes = std::abs(joint.moment) > limit + roundingAt(chain.beam, joint);
    passes ? peaks.add(chain.beam, joint.sample, joint.moment) : peaks.close();
    // Only at a rank's end can the next moment change while the piece stays as it is.
    if (joint.isChecked && joint.sign != 0 && index + 1 < chain.joints.size()) continue;
    if (chain.endOf(index) > joint.sample + 1)
      joint.isChecked = scanPiece(chain, index, limit, peaks);
  }
  return std::move(peaks.all);
}

int signOf(const Peak& peak) {
  return peak.moment > 0 ? 1 : -1;
}

void splitAt(std::span<const Peak> peaks, Chain& chain) {
  std::vector<Joint> joints;
  joints.reserve(chain.joints.size() + peaks.size());
  for (std::size_t index = 0; index < chain.joints.size(); ++index) {
    const Joint& whole = chain.joints[index];
    const Index end = chain.endOf(index);
    joints.push_back(whole);
    Arrival near{whole.value, whole.slope};
    const auto cutShort = [&](Index sample) {
      const Joint piece = chain.pieceOf(joints.back().sample, sample, near);
      joints.back().fit = piece.fit;
      joints.back().isChecked = false;
      joints.back().length = piece.length;
      near.value += near.slope * piece.length;
    };
    for (; !peaks.empty() && peaks.front().sample < end; peaks = peaks.subspan(1)) {
      if (peaks.front().sample > whole.sample) {
        cutShort(peaks.front().sample);
        joints.push_back({peaks.front().sample});
      }
      joints.back().sign = signOf(peaks.front());
    }
    if (joints.back().sample > whole.sample) cutShort(end);
  }
  chain.joints = std::move(joints);
}

// Without compliance, only a knot needs a joint.
void joinStraightPieces(std::vector<Joint>& joints) {
  std::size_t last = 0;
  for (std::size_t index = 1; index < joints.size(); ++index) {
    if (joints[index].sign != 0) {
      joints[++last] = joints[index];
      continue;
    }
    joints[last].fit.add(joints[index].fit.movedBy(joints[last].length));
    joints[last].isChecked = false;
    joints[last].length += joints[index].length;
  }
  joints.resize(last + 1);
}

struct Move {
  std::size_t joint = 0;
  double kink = 0;
  /// The share of the way to that at which it straightens.
  double reversal = never;
};

std::vector<Move> movesOf(const Chain& chain) {
  std::vector<Move> moves;
  const double knee = chain.beam.compliance * chain.beam.bound;
  for (std::size_t index = 0; index < chain.joints.size(); ++index) {
    const Joint& joint = chain.joints[index];
    if (joint.sign == 0) continue;
    const double before = index > 0 ? chain.joints[index - 1].slope : chain.first.slope;
    const double kink = joint.sign * (joint.slope - before) - knee;
    moves.push_back({index, kink, kink < 0 ? joint.kink / (joint.kink - kink) : never});
  }
  return moves;
}

}  // namespace

std::vector<Peak> knotsOf(const Chain& chain) {
  std::vector<Peak> knots;
  for (const Joint& joint : chain.joints) {
    if (joint.sign != 0) knots.push_back({joint.sample, static_cast<double>(joint.sign)});
  }
  return knots;
}

void addKnots(Chain& chain, std::span<const Peak> peaks) {
  if (chain.beam.compliance == 0) {
    splitAt(peaks, chain);
  } else {
    for (const Peak& peak : peaks)
      chain.joints[static_cast<std::size_t>(peak.sample)].sign = signOf(peak);
  }
}

std::int64_t addKnots(Chain& chain) {
  const std::vector<Peak> peaks = peaksOf(chain);
  addKnots(chain, peaks);
  return std::ssize(peaks);
}

double firstReversal(const Chain& chain) {
  double first = never;
  for (const Move& move : movesOf(chain)) first = std::min(first, move.reversal);
  return first;
}

std::int64_t dropKnots(Chain& chain, std::optional<double> share) {
  // A knot moves the next but four by less than a hundredth of its own change.
  constexpr std::size_t reach = 4;
  const std::vector<Move> moves = movesOf(chain);
  std::vector<double> shares(moves.size(), std::min(share.value_or(1), 1.0));
  for (std::size_t k = 0; k < moves.size() && !share; ++k) {
    if (moves[k].reversal == never) continue;
    for (std::size_t near = k - std::min(k, reach); near <= k + reach && near < moves.size();
         ++near)
      shares[near] = std::min(shares[near], moves[k].reversal);
  }
  std::int64_t dropped = 0;
  for (std::size_t k = 0; k < moves.size(); ++k) {
    Joint& joint = chain.joints[moves[k].joint];
    joint.kink = std::max(0.0, joint.kink + shares[k] * (moves[k].kink - joint.kink));
    if (moves[k].reversal > shares[k]) continue;
    joint.sign = 0;
    joint.kink = 0;
    ++dropped;
  }
  if (dropped > 0 && chain.beam.compliance == 0) joinStraightPieces(chain.joints);
  return dropped;
}

std::uint64_t hashOfKnots(const Chain& chain, Index offset) {
  std::uint64_t sum = 0;
  for (const Joint& joint : chain.joints) {
    const Index knot = joint.sign * (offset + joint.sample);
    if (knot != 0) sum += XXH3_64bits(&knot, sizeof knot);
  }
  return sum;
}

}  // namespace cosplit::kernels::beam
