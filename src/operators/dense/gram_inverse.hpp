// Two ways to solve with shift·I + scale·G for a dense Gram matrix G.
#pragma once

#include "operators/dense/cyclic_matrix.hpp"
#include "operators/forward.hpp"

namespace cosplit {

/// Multiplies by G if `scale` is 0, and otherwise by (shift·I + scale·G)⁻¹.
struct GramFilter {
  double shift = 0;
  double scale = 0;

  [[nodiscard]] double gain(double eigenvalue) const {
    return scale == 0 ? eigenvalue : 1 / (shift + scale * eigenvalue);
  }
  bool operator==(const GramFilter&) const = default;
};

class GramInverse {
 public:
  virtual ~GramInverse() = default;

  /// One filter for each of the columns.
  virtual Columns apply(const Columns& x, std::span<const GramFilter> filters) = 0;

  Spectrum spectrum;
};

struct Eigensystem {
  std::vector<double> values;
  CyclicMatrix vectors;
};

/// Costs some twenty factorisations once, then serves every step, and many columns at a time.
std::unique_ptr<GramInverse> inverseByEigensystem(Eigensystem system);

/// One Cholesky factorisation for each step, and two that prove SLEPc's estimates of the spectrum.
std::unique_ptr<GramInverse> inverseByCholesky(CyclicMatrix gram);

}  // namespace cosplit
