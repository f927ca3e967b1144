// What a sample shows of its noise. Each function looks at this rank's copy, and gives the same on
// all. Under an operator the data's own smoothness hides the noise, and a matrix says nothing of
// which values are neighbours. There they show nothing.
#pragma once

#include <optional>
#include <string>

#include "problems/scores/sample.hpp"
#include "problems/scores/series.hpp"

namespace cosplit {

/// The lag at which the noise is no longer correlated. In an image it is above 1 only on firm
/// evidence, since a texture looks the same.
std::int64_t noiseLengthOf(const Sample& sample);
/// The same for all that varies about the levels or the lines of a signal, noise or not.
std::int64_t correlationLengthOf(const Series& z);

/// The deviation that noise would have, by the differences at that lag; NaN if they do not tell.
double noiseAtLag(const Sample& sample, std::int64_t lag);

/// The number of values that lie ten deviations of the noise beyond all their neighbours.
std::int64_t spikesIn(const Sample& sample);

/// The deviation of the noise, if plain regions show it to be white and of one size.
std::optional<double> whiteNoiseIn(const Sample& sample);

/// How the noise is plainly not of the one deviation `sigma`, as in "is uneven"; or nothing.
std::string doubtAboutWhiteNoise(const Sample& sample, double sigma);

}  // namespace cosplit
