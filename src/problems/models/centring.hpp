// Takes the offset out of data, for penalties that ignore a constant.
#pragma once

#include "cosplit/shape.hpp"
#include "terms/least_squares.hpp"

namespace cosplit {

/// A least-squares fit in the unknown less `origin`.
struct Centred {
  Array data;
  Tilt tilt{};
  /// A constant for each channel. Null where taking one off would gain nothing.
  Vector origin{};
  /// As in Problem.
  double spread = std::numeric_limits<double>::infinity();
};

/// For ½‖Ax − z‖² + (ridge/2)·‖x‖², where z may have NaNs. A null `forward` is the identity.
/// Collective.
Centred centre(const Array& data, Forward* forward, double ridge);

/// The same without a ridge, for an operator of that norm which multiplies a constant by `gain`.
Centred centre(const Array& data, long double gain, double norm);

/// Vectors that have one level in each channel. Null has the levels 0.
Vector constantLike(Vec model, const std::vector<double>& levels);
std::vector<double> levelsOf(Vec constant, std::int64_t channels);

}  // namespace cosplit
