#include "problems/models/admissible.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "problems/models/gaps.hpp"
#include "problems/models/limits.hpp"

namespace cosplit {
namespace {

// Throws with the complaint about the first value that has one.
template <class Complaint>
void requireOfEach(Vec data, Complaint complaint) {
  const std::int64_t begin = ownedRange(data).begin;
  const Reading z(data);
  agree(commOf(data), [&] {
    for (std::size_t i = 0; i < z.size(); ++i) {
      if (const char* text = complaint(i, z[i])) {
        throw InputError(fmt::format("the value at index {} (from 0) is {}, but {}",
                                     begin + static_cast<std::int64_t>(i), z[i], text));
      }
    }
  });
}

void requireCounts(const Regularised& problem, const GridObjective& objective) {
  const std::string loss = "-loss " + problem.loss.name;
  requireOfEach(problem.data.values, [](std::size_t, double z) {
    return z < 0 ? "counts cannot be negative; do not subtract a background, or take another -loss"
                 : nullptr;
  });
  if (!(problem.upper > 0)) throw InputError(loss + " needs -upper to be above 0");
  const bool negative = problem.blur ? std::ranges::min(problem.blur->kernel.values) < 0
                                     : problem.forward && !problem.forward->nonNegative;
  if (negative) {
    throw InputError(loss +
                     " needs an operator without negative entries, since it could otherwise "
                     "predict negative counts; set them to 0, or take another loss");
  }
  if (!objective.general) return;
  const Vector sums =
      objective.imageOfLevels(GridObjective::Levels(objective.grid().channels(), 1));
  const Reading seen(sums);
  requireOfEach(problem.data.values, [&](std::size_t i, double z) {
    return z > 0 && seen[i] <= 0
               ? "its row of the operator is zero, so nothing explains that count; give it weight 0"
               : nullptr;
  });
}

}  // namespace

void requireAdmissible(const Regularised& problem, const GridObjective& objective) {
  validateMagnitude(objective.spectrum);
  validateMagnitude(Gaps(problem.data).zeroed);
  if (kernels::lossNamed(problem.loss.name).facts.counts) requireCounts(problem, objective);
}

}  // namespace cosplit
