#pragma once

#include <optional>

#include "problems/models/limits.hpp"

namespace cosplit {

struct EquationConstants {
  std::optional<double> alpha{};
  std::optional<double> beta{};
  std::optional<double> rho{};
};

/// (A + B)x = z for monotone matrices. It has no (χ, μ).
class LinearEquation final : public Model {
 public:
  /// Throws InputError if a matrix is not monotone, or contradicts a constant that is given.
  LinearEquation(Mat a, Mat b, Vec side, const EquationConstants& given);

  [[nodiscard]] Problem at(Penalty penalty) const override;

 private:
  Problem problem_;
};

}  // namespace cosplit
