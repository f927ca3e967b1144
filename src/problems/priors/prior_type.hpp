#pragma once

#include "operators/analysis.hpp"
#include "problems/models/regularised.hpp"
#include "problems/priors/penalty_range.hpp"
#include "terms/huber.hpp"

namespace cosplit {

class FastPath;
class GridObjective;
class Stage;
class TwoTerms;

std::string hintOfColour(const Regularised& problem);

/// A prior is χ·Σ φ_μ over groups of coefficients L·x. Its gap, its scores and its memory follow
/// from L. Each file beside this one defines one, and registry.cpp lists them.
struct PriorType {
  std::string_view name;
  /// L on vectors like `layout`, which hold arrays of that shape.
  Analysis (*onArrays)(const Regularised&, Vec layout, const Shape&) = nullptr;
  /// As in Analysis, for those who ask before there is data.
  int (*components)(int axes) = [](int) { return 1; };
  bool orthonormal = false;
  /// Whether LᵀL is so ill-conditioned that a method should solve with it.
  bool stiff = false;
  /// 1 if adding a constant to x leaves it as it is, and 2 if adding a plane does.
  int vanishingMoments = 0;
  /// Whether clamping x never raises it, and whether it goes by the spacing of the samples.
  bool keepsRange = false;
  bool usesSpacing = false;
  /// Whether it takes each value on its own, so that none tells anything of its neighbours.
  bool separable = false;
  /// Whether its name is followed by that of a file, which gives Regularised::priorMatrix.
  bool takesMatrix = false;
  /// Its name in PriorSpec::kind, the problem whose default it is, and the options that it takes.
  std::optional<Prior> kind{};
  std::optional<ProblemKind> defaultOf{};
  std::vector<std::string_view> options{};

  PenaltyRange (*range)(const Regularised&) = usualRange;

  // The rest is optional.

  /// Fills in the defaults of its options, or throws InputError.
  void (*complete)(PriorSpec&, Boundary) = nullptr;
  /// Fills in those that go by a blur's kernel, and returns any warning.
  std::string (*adaptTo)(PriorSpec&, const Blurring&) = nullptr;
  /// Names an option that would probably denoise this data better, or returns nothing. Collective.
  std::string (*hintFor)(const Regularised&) = hintOfColour;
  /// What to tell a user whose data has gaps.
  std::string_view aboutGaps{};
  /// L on a window of a grid, where it may have a symbol. An orthonormal L needs none.
  Analysis (*onGrid)(const Regularised&, Convolution&, const Window&) = nullptr;
  /// Its part of the fused admm, which goes with `onGrid`, for channels that are not coupled.
  std::unique_ptr<Stage> (*createStage)(const GridObjective&, Huber) = nullptr;
  /// Whether it has a fast path for least-squares denoising with those options, and that path.
  bool (*isTuned)(const PriorSpec&, const Shape&) = [](const PriorSpec&, const Shape&) {
    return false;
  };
  std::shared_ptr<FastPath> (*createFastPath)(const TwoTerms&) = nullptr;
};

std::span<const PriorType> priorTypes();

/// The one that is chosen, or else the default of that problem. Throws InputError for an unknown
/// name.
const PriorType& typeOf(const PriorSpec& prior, ProblemKind problem = ProblemKind::denoise);
/// Those of its type, or of its matrix.
int vanishingMomentsOf(const Regularised& problem);
void select(PriorSpec& prior, const PriorType& type);

}  // namespace cosplit
