// All that admm does to one line of a summand's state s, in one loop. With the resolvent J:
//   s += relaxation·(Kx − Js),  v = Js,  then the penalty changes,  out = γ·(2v − s)
#pragma once

#include <array>

#include "kernels/losses/loss.hpp"

namespace cosplit::kernels {

struct Move {
  double relaxation = 0;
  double penalty = 1;
  /// The penalty is then that many times as high.
  double factor = 1;
  /// Whether a like move came just before, and whether one follows, with nobody looking in between.
  /// Total variation then keeps s − relaxation·v instead of s, which saves it one resolvent of two.
  bool follows = false;
  bool continues = false;
};

/// The weights must not be null.
void advanceLoss(const Loss& loss, const Samples& samples, Move move, const double* image,
                 double* state, double* out);

/// A ridge about `centre` and bounds, where the mask is 1.
struct BoxLine {
  const double* mask = nullptr;
  std::size_t count = 0;
  double ridge = 0;
  double centre = 0;
  double lower = 0;
  double upper = 0;
};

void advanceBox(const BoxLine& line, Move move, const double* image, double* state, double* out);

struct VariationLine {
  /// For each component: 1 for the differences that count, else 0; the line of x that holds the
  /// neighbours, which across is the line itself; and the factor of its axis.
  std::array<const double*, 3> masks{};
  std::array<const double*, 3> neighbours{};
  std::array<double, 3> factors{};
  /// The factor of the resolvent within the knee, for each pixel.
  const double* least = nullptr;
  std::size_t count = 0;
  double chi = 0;
  double epsilon = 0;
};

/// `state` and `out` are the differences down, those across, and with a third neighbour those deep.
void advanceVariation(const VariationLine& line, Move move, double* state, double* out);

/// side += Dᵀ·field, where `before` has the differences down of the line above, and in a volume the
/// deep ones of the line in front.
void addDivergence(std::size_t count, const std::array<double, 3>& factors,
                   const std::array<const double*, 2>& before, const double* field, double* side);

/// out += a·x + b·y
void addCombination(std::size_t count, double a, const double* x, double b, const double* y,
                    double* out);

/// The squared norms of `state`, and of its change to `next`.
std::array<double, 2> squaresOfChange(std::size_t count, const double* state, const double* next);

/// One column of the solve for x, in complex numbers:
///   x = scale·(side + conj(h)·data)/(shift + onDifferences·laplacian + onOperator·|h|²)
struct SolveColumn {
  std::size_t count = 0;
  const double* transfer = nullptr;
  const double* laplacian = nullptr;
  double shift = 0;
  double onDifferences = 0;
  double onOperator = 0;
  double scale = 1;
};

/// `side` becomes x. `data` may be null for 0.
void solveColumn(const SolveColumn& column, const double* data, double* side);
/// The same, and `data` becomes h·x.
void solveAndBlurColumn(const SolveColumn& column, double* data, double* side);

}  // namespace cosplit::kernels
