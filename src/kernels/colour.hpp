// Red, green and blue as brightness and two opponent colours, by an orthogonal matrix.
#pragma once

#include <array>
#include <cstddef>
#include <span>

namespace cosplit::kernels {

/// What a colour prior multiplies brightness by. Photographs have most of their detail in it.
inline constexpr double brightnessWeight = 0.3;

using Mixing = std::array<std::array<double, 3>, 3>;

/// With its first row, that of brightness, times `weight`.
Mixing opponents(double weight);
Mixing transposed(Mixing mixing);

/// Both work in place, on channels that lie `stride` apart, and scale brightness by `weight`. So
/// each is the transpose of the other.
void toOpponents(std::span<double> values, std::size_t stride, double weight);
void fromOpponents(std::span<double> values, std::size_t stride, double weight);

}  // namespace cosplit::kernels
