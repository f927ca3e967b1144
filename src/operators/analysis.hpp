#pragma once

#include <functional>
#include <optional>

#include "cosplit/handle.hpp"

namespace cosplit {

/// A linear map L whose coefficients Lx a prior penalises, in groups, with what is known about it.
struct Analysis {
  Matrix matrix;
  /// An upper bound on ‖L‖².
  double normSquared = 1;
  /// Whether LLᵀ = I, which gives a penalty on Lx a resolvent in closed form.
  bool orthonormal = false;
  /// As the members of Traits that have these names.
  double roundoff = 0;
  double cost = 1;

  /// The coefficients for each value of x.
  std::size_t components = 1;
  /// The coefficients in a group, which lie side by side unless there is a `mask`.
  std::size_t groupSize = 1;
  /// On a grid they lie in as many lines of the length `run`. The mask has, for each column of such
  /// a line, 1 if its coefficient counts, and else 0.
  std::size_t run = 1;
  std::function<const double*(std::size_t line, std::size_t component)> mask{};
  /// Optional: a factor on each group, and the largest.
  Vector weights{};
  double largestWeight = 1;
  /// Optional: a factor on the μ of each group, and the least.
  Vector lengths{};
  double shortest = 1;
  /// Optional: added to Lx. With L·s, the prior is that of x + s.
  Vector bias{};

  /// Optional: makes a matrix N for which NᵀN projects on what the prior ignores.
  std::function<Matrix()> nullSpace{};
  /// A small u with Lᵀu = side, which it spoils. An orthonormal L needs none.
  std::function<Vector(Vec side)> preimage{};

  /// LᵀL on a periodic grid, as a polynomial in its Laplacian. With `colour`, it is that for the
  /// opponent colours, and times the square of its weight for brightness.
  struct Symbol {
    double linear = 1;
    double quadratic = 0;
    bool colour = false;
  };
  std::optional<Symbol> symbol{};

  /// Optional: the x that minimises ½‖x − z‖² + χ·Σ φ_μ(Lx). Each term takes a copy of its own.
  using Resolvent = std::function<void(double chi, double mu, Vec z, Vec x)>;
  Resolvent resolvent{};

  /// Whether a method can take the prior as a function of x, and need not split L off.
  [[nodiscard]] bool hasResolvent() const { return orthonormal || resolvent; }
  /// Whether a Fourier transform diagonalises what the prior adds to a solve for x.
  [[nodiscard]] bool isDiagonalOnGrid() const { return hasResolvent() || symbol; }

  /// Room for the coefficients, shared by all terms on this map and made on first use.
  Vector room{};
};

}  // namespace cosplit
