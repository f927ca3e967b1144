// f(x) + h(Dx) as a cocoercive equation in (x, v), where σv = ∇h(Dx) is the dual variable:
//   A(x, v) = (∇f(x) − ηx, σ∂h*(σv) − ηv)      B(x, v) = (ηx + σDᵀv, ηv − σDx)
// Each value of x is followed by its components of v.
#pragma once

#include "cosplit/problem.hpp"
#include "terms/least_squares.hpp"
#include "terms/prior_term.hpp"

namespace cosplit {

/// f must be strongly convex, and h smooth. `laplacian` solves with DᵀD.
Splitting primalDualSplitting(std::shared_ptr<LeastSquares> f, std::shared_ptr<PriorTerm> h,
                              std::shared_ptr<Forward> laplacian);

}  // namespace cosplit
