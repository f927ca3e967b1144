// Some summands as one term, and a sum as two of those.
#pragma once

#include "cosplit/problem.hpp"
#include "petsc/shell.hpp"

namespace cosplit {

/// out += weight·Kᵀ·y
void addTransposed(const Summand& summand, double weight, Vec y, Vec out);

/// As Summation::value.
double valueOf(std::span<const Summand> summands, Vec x);

/// Σ K_iᵀ·T_i(K_i·x) over those summands, of which there is at least one.
std::shared_ptr<Term> termOf(std::vector<Summand> summands, Provenance provenance);

/// A is the first summand, and B the rest.
Splitting viewsOf(const std::shared_ptr<const Summation>& summation);

/// For a sum in a space of its own, which only the methods on summands are to work in.
/// `monotonicity` is that of the whole.
Splitting embeddedViewsOf(const std::shared_ptr<const Summation>& summation,
                          std::shared_ptr<Embedding> embedding, double monotonicity);

/// The splitting's own, or else that of A and B. It communicates nothing.
std::shared_ptr<const Summation> summationOf(const Splitting& splitting);

}  // namespace cosplit
