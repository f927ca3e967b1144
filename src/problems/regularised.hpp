// The model of a least-squares fit plus a prior: which one, and in which frame.
#pragma once

#include <variant>

#include "operators/wavelet/wavelet.hpp"
#include "problems/total_variation.hpp"

namespace cosplit {

/// ½‖Ax − z‖² + (ridge/2)·‖x‖² plus a prior, over arrays of the shape `unknown`.
struct Regularised {
  /// z, with NaN where a value is missing.
  const Array& data;
  bool mayHaveGaps = true;
  /// Null for the identity.
  std::shared_ptr<Forward> forward{};
  double ridge = 0;
  Shape unknown;
  std::variant<VariationOptions, WaveletOptions> prior{};
  /// As in Sampling; for the denoising of a signal.
  Vec weights = nullptr;
  Spacing spacing{};
};

/// Works on the data as it is, and has no spread. Collective.
std::shared_ptr<const Model> createPlainModel(const Regularised& problem);

/// Works so that neither an offset nor outliers keep it from the relative `tolerance`. Collective.
std::shared_ptr<const Model> createCentredModel(const Regularised& problem, double tolerance);

}  // namespace cosplit
