#pragma once

#include "job/options/validation.hpp"
#include "job/setup/automatic_grid.hpp"
#include "job/setup/stored_choices.hpp"
#include "sweep/sweep_job.hpp"

namespace cosplit {

/// χ and μ as far as they are given, or 0 for a problem that needs none. The solvers are as asked,
/// with "all" among them.
Axes askedGrid(const JobSpec& spec, std::size_t items);

/// Whether each solver of `job` reaches a verdict at μ = 0, and `auto` not by a detour.
bool allowsZeroMu(const SweepJob& job, double chi);

/// Where to search for what is not `given`. `withZero` says whether μ may be 0.
SearchSpace spaceOf(const AutomaticGrid& automatic, const Grid& given, Score score, bool withZero);

/// Fills in the missing axes of `job`, whose model is built: as its stored `choices` have them, or
/// else from `automatic`.
void completeGrid(SweepJob& job, const AutomaticGrid& automatic, const StoredChoices& choices);

/// After `completeGrid`: replaces "all" by the solvers that can solve every point. Throws
/// InputError if the grid is past the limit.
void completeSolvers(SweepJob& job);

}  // namespace cosplit
