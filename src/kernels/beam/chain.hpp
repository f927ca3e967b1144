#pragma once

#include <vector>

#include "kernels/beam/beam.hpp"
#include "kernels/line_fit.hpp"

namespace cosplit::kernels::beam {

/// A sample where x may bend, and the straight piece from there to the next such sample.
struct Joint {
  Index sample = 0;
  /// Of the moment, if it is a knot; otherwise 0.
  int sign = 0;
  /// Whether the moments within the piece, as it lies now, are known to keep their bound.
  bool isChecked = false;
  double length = 0;
  /// Of the piece's samples, with places counted from its first.
  LineFit fit{};

  /// The derivative by the piece's slope of all that follows, at its best:
  /// coupling·value + stiffness·slope − load.
  double coupling = 0;
  double stiffness = 0;
  double load = 0;

  double value = 0;
  double slope = 0;
  double moment = 0;
  /// For the search of knots: how far it last bent beyond its compliance, in the sense of `sign`.
  double kink = 0;
};

/// What reaches a joint from the piece before it.
struct Arrival {
  double value = 0;
  double slope = 0;
  double moment = 0;
};

/// Of the value and the slope there, if the misfit were a Gaussian's exponent; and the sum of
/// weight·variance over the samples before.
struct Uncertainty {
  double ofValue = 0;
  double mixed = 0;
  double ofSlope = 0;
  double freedom = 0;
};

/// The solution for given knots, by Riccati's recursion over the joints: a pass back, and one
/// ahead. Unlike a matrix of second differences, it loses no digits on a long piece.
class Chain {
 public:
  /// Without compliance, the first sample is the only joint. With it, each sample is one.
  explicit Chain(const Beam& own);

  /// Takes the least misfit beyond this rank's last edge, and returns that from its first sample.
  LineFit condense(LineFit beyond);
  /// Returns the arrival at this rank's last sample.
  Arrival unfold(Arrival arrival);
  /// Then sets all samples but the last to the solution, less the level.
  void fill(double* values) const;
  [[nodiscard]] Uncertainty propagate(Uncertainty arriving) const;

  /// The piece [begin, end) as a joint, with sums taken about the line of `near`.
  [[nodiscard]] Joint pieceOf(Index begin, Index end, const Arrival& near) const;
  /// The sample at which that joint's piece ends, and the moment there.
  [[nodiscard]] Index endOf(std::size_t joint) const {
    return joint + 1 < joints.size() ? joints[joint + 1].sample : beam.edges();
  }
  [[nodiscard]] double momentAfter(std::size_t joint) const {
    return joint + 1 < joints.size() ? joints[joint + 1].moment : last.moment;
  }

  const Beam beam;
  std::vector<Joint> joints;
  /// The arrivals at this rank's first sample and at its last.
  Arrival first;
  Arrival last;

 private:
  LineFit beyond_;
};

/// At the signal's first sample, given the least misfit from there on.
Arrival startOf(const LineFit& all);
Uncertainty uncertaintyOf(const LineFit& all);

}  // namespace cosplit::kernels::beam
