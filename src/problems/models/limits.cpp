#include "problems/models/limits.hpp"

#include <fmt/format.h>

#include "cosplit/error.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

void validate(Penalty penalty) {
  constexpr double largest = 1e140;
  constexpr double largestRatio = 1e100;
  const auto [chi, mu] = penalty;
  if (!(chi >= 0 && chi <= largest)) {
    throw InputError(fmt::format("chi must lie between 0 and {:g}, not {}", largest, chi));
  }
  if (mu == 0) {
    if (chi == 0 || chi >= 1 / largest) return;
    throw InputError(
        fmt::format("at mu 0, chi must be 0 or at least {:g}, not {}", 1 / largest, chi));
  }
  if (!(mu >= 1 / largest && mu <= largest)) {
    throw InputError(
        fmt::format("mu must be 0 or lie between {:g} and {:g}, not {}", 1 / largest, largest, mu));
  }
  if (chi > largestRatio * mu) {
    throw InputError(fmt::format("chi/mu = {:g} is beyond {:g}; raise mu, or set it to 0", chi / mu,
                                 largestRatio));
  }
}

void validateMagnitude(Vec data) {
  constexpr double largest = 1e120;
  // This is the quicker norm, and settles all but extreme data.
  if (const double size = norm(data); size > 1e10 / largest && size <= largest) return;
  double magnitude = 0;
  check(VecNorm(data, NORM_INFINITY, &magnitude));
  if (magnitude != 0 && !(magnitude >= 1 / largest && magnitude <= largest)) {
    throw InputError(
        fmt::format("the data's largest magnitude is {:g}; rescale it to lie between {:g} and {:g}",
                    magnitude, 1 / largest, largest));
  }
}

void validateMagnitude(Spectrum spectrum) {
  if (!(spectrum.highest >= 1e-60 && spectrum.highest <= 1e60))
    throw InputError("the operator is zero, or its norm lies outside 1e-30 to 1e30; rescale it");
}

}  // namespace cosplit
