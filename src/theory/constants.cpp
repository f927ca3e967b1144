#include <fmt/format.h>

#include <cmath>
#include <limits>

#include "cosplit/error.hpp"
#include "cosplit/theory.hpp"

namespace cosplit {

std::string_view toString(Setting setting) {
  return setting == Setting::gradient ? "gradient" : "cocoercive";
}

std::string_view toString(Provenance provenance) {
  if (provenance == Provenance::proven) return "proven";
  return provenance == Provenance::given ? "given" : "estimated";
}

void validate(const Constants& constants) {
  const auto [alpha, beta, rho, setting] = constants;
  if (!std::isfinite(alpha) || alpha < 0) {
    throw InputError(fmt::format("alpha must be finite and at least 0, not {}", alpha));
  }
  if (!(beta > 0)) {
    throw InputError(fmt::format("beta must be positive (inf is allowed), not {}", beta));
  }
  if (!std::isfinite(rho) || rho < 0) {
    throw InputError(fmt::format("rho must be finite and at least 0, not {}", rho));
  }
  // ρ = 1/α has to pass although the quotient was rounded.
  if (alpha * rho > 1 + 4 * std::numeric_limits<double>::epsilon()) {
    throw InputError(fmt::format("rho = {} exceeds 1/alpha = {}: no operator has these constants",
                                 rho, 1 / alpha));
  }
}

}  // namespace cosplit
