#include <algorithm>

#include "cosplit/error.hpp"
#include "problems/priors/prior_type.hpp"
#include "text/text.hpp"

// Each is a function in a file of that name.
// clang-format off
#define COSPLIT_PRIORS(each) \
  each(wavelet) \
  each(totalVariation) \
  each(secondOrder) \
  each(bothOrders) \
  each(values) \
  each(matrix) \
  /* end */
// clang-format on

namespace cosplit {

#define COSPLIT_DECLARE(name) PriorType name##Prior();
COSPLIT_PRIORS(COSPLIT_DECLARE)

std::span<const PriorType> priorTypes() {
#define COSPLIT_CREATE(name) name##Prior(),
  static const std::vector<PriorType> types{COSPLIT_PRIORS(COSPLIT_CREATE)};
  return types;
}

const PriorType& typeOf(const PriorSpec& prior, ProblemKind problem) {
  const std::span<const PriorType> all = priorTypes();
  const auto found = std::ranges::find_if(all, [&](const PriorType& type) {
    if (prior.kind) return type.kind == prior.kind;
    return prior.name.empty() ? type.defaultOf == problem : type.name == prior.name;
  });
  if (found == all.end()) throw InputError("there is no prior " + inQuotes(prior.name));
  return *found;
}

int vanishingMomentsOf(const Regularised& problem) {
  if (problem.priorMatrix) return problem.priorMatrix->ignoresConstants() ? 1 : 0;
  return typeOf(problem.prior).vanishingMoments;
}

void select(PriorSpec& prior, const PriorType& type) {
  prior.kind = type.kind;
  prior.name = type.kind ? "" : type.name;
}

}  // namespace cosplit
