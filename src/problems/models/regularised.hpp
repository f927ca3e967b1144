// The model of a fit plus a prior: which one, and in which frame.
#pragma once

#include <variant>

#include "cosplit/boundary.hpp"
#include "operators/grid/convolution.hpp"
#include "operators/wavelet/wavelet.hpp"
#include "problems/models/total_variation.hpp"

namespace cosplit {

struct Blurring {
  Kernel kernel;
  Boundary boundary = Boundary::periodic;
  /// For that boundary only.
  std::shared_ptr<Convolution> periodic{};
};

struct LossOptions {
  std::string name = "squares";
  double scale = 0;
};

/// Σ w·ℓ(Ax, z) + (ridge/2)·‖x‖² plus a prior, over arrays of the shape `unknown` within bounds.
struct Regularised {
  /// z, with NaN where a value is missing.
  const Array& data;
  bool mayHaveGaps = true;
  /// Null for the identity, and for a blur that is not periodic.
  std::shared_ptr<Forward> forward{};
  double ridge = 0;
  Shape unknown;
  std::variant<VariationOptions, WaveletOptions> prior{};
  /// Null for all 1. Where one is 0, the data is NaN.
  Vec weights = nullptr;
  Spacing spacing{};
  /// Whether only a direct solver will run, if there is one. Iterations may then be badly tuned.
  bool onlyDirect = false;
  std::optional<Blurring> blur{};
  LossOptions loss{};
  double lower = -unbounded;
  double upper = unbounded;
};

/// Whether it is least squares plus a prior, which the methods on two terms can take.
bool hasTwoTerms(const Regularised& problem);

/// Works on the data as it is, and has no spread. Collective.
std::shared_ptr<const Model> createPlainModel(const Regularised& problem);

/// Works so that neither an offset nor outliers keep it from the relative `tolerance`. Collective.
std::shared_ptr<const Model> createCentredModel(const Regularised& problem, double tolerance);

}  // namespace cosplit
