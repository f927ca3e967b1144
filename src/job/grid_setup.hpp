#pragma once

#include "job/automatic_grid.hpp"
#include "job/precedent.hpp"
#include "job/problem_setup.hpp"
#include "job/validation.hpp"
#include "sweep/assignment.hpp"

namespace cosplit {

/// χ and μ as far as they are given, or 0 for a problem that needs none. The solvers are as asked,
/// with "all" among them. Throws InputError if one is missing that cannot be chosen.
Axes askedGrid(const JobSpec& spec, const ProblemSetup& setup, Purpose purpose);

/// Fills in the missing axes of `job`, whose model is built: as its `precedent` has them, or else
/// from `automatic`. Replaces "all" by the solvers that can solve every point. Throws InputError if
/// the grid is then past the limit.
void completeGrid(Assignment& job, const AutomaticGrid& automatic, const Precedent& precedent);

}  // namespace cosplit
