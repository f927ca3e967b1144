#pragma once

#include <optional>

#include "cosplit/handle.hpp"

namespace cosplit {

/// Proves combinations of symmetric sparse matrices S and T positive definite, by a Cholesky
/// factorisation. That runs on rank 0, so that any rank count proves the same. Calls are
/// collective.
class Pencil {
 public:
  /// Nothing if a factorisation would take more than a few seconds. `t` may be null.
  static std::optional<Pencil> ifAffordable(Mat s, Mat t = nullptr);

  /// Whether ofS·S + ofT·T + shift·I can be factorised.
  bool isPositive(double ofS, double ofT, double shift);

  /// By rounding, a combination that passes may have an eigenvalue down to −slack times its norm.
  [[nodiscard]] double slack() const;
  /// How far a bisection should go, for what a test costs.
  [[nodiscard]] double precision() const;

 private:
  struct Fill {
    double work = 0;
    double longestColumn = 0;
  };

  Fill order(Mat s, Mat t);
  static Fill fillOf(Mat matrix);

  MPI_Comm comm_ = MPI_COMM_NULL;
  Fill fill_;
  // On rank 0, all with one pattern, in the order of elimination.
  Matrix s_;
  Matrix t_;
  Matrix combination_;
  Matrix factor_;
  int denseRows_ = 0;  // 0 unless the factor fills in so far that a dense one is faster
};

}  // namespace cosplit
