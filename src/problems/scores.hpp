// How good a solution is, with and without the truth.
#pragma once

#include "cosplit/shape.hpp"

namespace cosplit {

/// In dB, with the range of the truth as the peak.
double psnrOf(Vec solution, Vec truth);

/// The deviation of white noise in piecewise smooth data, from the median size of the differences
/// of neighbours. It ignores NaNs, and is the same on any rank count.
double estimateNoise(const Array& data);

/// The median of those above 0; 1 for null.
double typicalWeight(Vec weights);

/// Stein's unbiased estimate of ‖solution − truth‖², where `degreesOfFreedom` is the divergence
/// of the solution.
double sureOf(Vec solution, Vec data, double sigma, double degreesOfFreedom);

}  // namespace cosplit
