#include "theory/table.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cosplit/error.hpp"

namespace cosplit {
namespace {

RateRow rowOf(const Theory& theory, const Constants& constants, Step step, double reduction) {
  const std::int64_t count = step.rate.iterationsFor(reduction);
  return {theory.name, step, theory.allowedSteps(constants),
          std::isfinite(step.tau) ? theory.averaging(constants, step.tau) : NAN,
          count == neverIterations ? INFINITY : static_cast<double>(count)};
}

}  // namespace

RateTable::RateTable(const Constants& constants, const std::vector<double>& steps,
                     double reduction) {
  validate(constants);
  if (!std::ranges::all_of(steps, [](double tau) { return tau > 0; }))
    throw InputError("-tau needs numbers above 0");
  for (const Theory* theory : theory::all()) {
    if (!theory->appliesTo(constants)) {
      leftOut += fmt::format("{} does not apply: {}\n", theory->name, theory->obstacle(constants));
      continue;
    }
    const std::size_t before = rows.size();
    if (steps.empty())
      rows.push_back(rowOf(*theory, constants, theory->best(constants), reduction));
    for (const double tau : steps) {
      if (!theory->allowedSteps(constants).contains(tau)) continue;
      rows.push_back(rowOf(*theory, constants, {tau, theory->rate(constants, tau)}, reduction));
    }
    if (rows.size() == before)
      leftOut += fmt::format("{} does not allow such a step\n", theory->name);
  }
}

}  // namespace cosplit
