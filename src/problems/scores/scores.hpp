// How good a solution is, with and without the truth. `weights` are null for all 1; the noise of a
// sample has the deviation σ/√w.
#pragma once

#include "problems/models/regularised.hpp"

namespace cosplit {

/// The range of the truth, or the size of a constant one.
double peakOf(Vec truth);

/// In dB.
double psnrOf(Vec solution, Vec truth);

/// The deviation σ of white noise in piecewise smooth data, from the median size of the differences
/// of neighbours. It ignores NaNs and constant stretches, and is the same on any rank count.
/// It goes by second differences for a trend, and by the rows of a prior that is a matrix.
double estimateNoise(const Regularised& problem);

/// Stein's unbiased estimate of Σ w·(solution − truth)² over the data that is not NaN, where
/// `degreesOfFreedom` is the divergence of the solution.
double sureOf(Vec solution, Vec data, double sigma, double degreesOfFreedom, Vec weights = nullptr);

}  // namespace cosplit
