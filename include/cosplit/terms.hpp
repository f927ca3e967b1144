// Problems from a user's own operators.
#pragma once

#include <functional>
#include <optional>

#include "cosplit/problem.hpp"

namespace cosplit {

/// One side T of Ax + Bx = 0. Give the functions that you have; they decide which methods apply.
/// They are called collectively, and `out` is never `x`.
struct Callbacks {
  std::function<void(Vec x, Vec out)> apply{};
  /// out = (I + τT)⁻¹x, to rounding. For an inexact one derive from Term, and report its error.
  std::function<void(double tau, Vec x, Vec out)> resolvent{};
  /// The function of which T is the gradient.
  std::function<double(Vec x)> value{};
  /// Both must err downwards.
  double cocoercivity = 0;
  double monotonicity = 0;
  bool gradient = false;
};

std::shared_ptr<Term> makeTerm(Callbacks callbacks);

/// Those given are spot-checked. Those left out are proven where that is affordable, and otherwise
/// estimated, as for a large matrix without entries.
struct KnownConstants {
  std::optional<double> cocoercivity{};
  std::optional<double> monotonicity{};
  /// Goes before constants_, the prefix of the eigensolver that makes estimates.
  std::string optionsPrefix{};
};

/// Mx − side, for a square monotone matrix that can also be applied transposed. `side` may be null.
/// Its resolvent is a KSP, with its options under resolvent_ after the Split's prefix. Collective.
std::shared_ptr<Term> makeTerm(Mat matrix, Vec side = nullptr, const KnownConstants& known = {});

/// Ax + Bx = 0, from `start`, which also gives the layout. A carries the strong monotonicity, and
/// B must be cocoercive, or callbacks with a resolvent.
Problem makeProblem(std::shared_ptr<Term> a, std::shared_ptr<Term> b, Vec start);

/// Ax + Bx + Cx = 0 for `dys`: A and B have resolvents, and C is cocoercive and can be applied.
/// The estimate is the resolvent of B.
Problem makeProblem(std::shared_ptr<Term> a, std::shared_ptr<Term> b, std::shared_ptr<Term> c,
                    Vec start);

/// Σ K_iᵀ·T_i(K_i·x) = 0. For the methods on two terms, A is the first summand and B the rest.
Problem makeProblem(Summation summation, Vec start);

}  // namespace cosplit
