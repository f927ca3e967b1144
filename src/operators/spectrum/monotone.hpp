// The constants of a square matrix as a monotone operator.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "cosplit/handle.hpp"
#include "cosplit/theory.hpp"

namespace cosplit {

struct MatrixConstants {
  double cocoercivity = 0;
  double monotonicity = 0;
  bool symmetric = false;
  Provenance provenance = Provenance::given;
  /// They may hold only for a matrix nearby: within this many ε of 1/cocoercivity.
  double roundoff = 0;
};

/// Proves the constants that are not given, or failing that estimates them with an eigensolver
/// under the options `prefix`. It spot-checks those that are. Throws InputError, with `name`, if
/// the matrix is not monotone or contradicts one.
MatrixConstants constantsOf(Mat matrix, std::string_view name, std::optional<double> cocoercivity,
                            std::optional<double> monotonicity, const std::string& prefix = "");

}  // namespace cosplit
