#pragma once

#include <functional>

#include "cosplit/problem.hpp"

namespace cosplit::benchmark {

/// The value and the gradient of an objective in one pass, as a TAO user would write it.
using Objective = std::function<double(std::span<const double> x, std::span<double> gradient)>;

/// Prints "tao_METHOD seconds" for each of TAO's methods: the time until its iterate is within
/// `error` of `solution`, not counting that test. A method is given up, and left out, once it is
/// slower than the best so far. `hessian` fills a matrix with `bandwidth` entries a row.
void raceTao(const Objective& objective, const std::function<void(Vec, Mat)>& hessian,
             PetscInt bandwidth, Vec start, Vec solution, double error);

/// Solves with the iteration that `auto` takes, prints the best time of a few as `name`, and
/// returns the solution.
Vector timeSolve(const std::string& name, const std::function<Problem()>& problem, double tolerance,
                 bool history);

}  // namespace cosplit::benchmark
