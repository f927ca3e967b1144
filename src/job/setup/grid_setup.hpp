#pragma once

#include "job/options/validation.hpp"
#include "job/setup/automatic_grid.hpp"
#include "job/setup/stored_choices.hpp"
#include "sweep/sweep_job.hpp"

namespace cosplit {

/// χ and μ as far as they are given, or 0 for a problem that needs none. The solvers are as asked,
/// with "all" among them. Throws InputError if one is missing that cannot be chosen.
Axes askedGrid(const JobSpec& spec, Purpose purpose, std::size_t items);

/// Fills in the missing axes of `job`, whose model is built: as its stored `choices` have them, or
/// else from `automatic`.
void completeGrid(SweepJob& job, const AutomaticGrid& automatic, const StoredChoices& choices);

/// After `completeGrid`: replaces "all" by the solvers that can solve every point. Throws
/// InputError if the grid is past the limit.
void completeSolvers(SweepJob& job);

}  // namespace cosplit
