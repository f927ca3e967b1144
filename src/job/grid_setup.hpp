#pragma once

#include "io/result/axes.hpp"
#include "job/problem_setup.hpp"
#include "job/validation.hpp"

namespace cosplit {

/// χ and μ as far as they are given, or 0 for a problem that needs none. The solvers are as asked,
/// with "all" among them. Throws InputError if one is missing that cannot be chosen.
Axes askedGrid(const JobSpec& spec, const ProblemSetup& setup, Purpose purpose);

/// Fills in the missing axes, in proportion to the noise `sigma`.
void completeGrid(Axes& axes, const JobSpec& spec, const Shape& unknown, double sigma);

/// Replaces "all" by `applicable`. Throws InputError if the grid is then past the limit.
void expandSolvers(Axes& axes, const std::vector<std::string>& applicable);

}  // namespace cosplit
