#pragma once

#include <array>

#include "kernels/taut/string.hpp"

namespace cosplit::kernels::taut {

/// Solves for values and dual variables, once the contacts are known: a tridiagonal system.
class Filler {
 public:
  explicit Filler(const String& string);

  /// Sets x_k for the samples between the anchors, and duals[k − from.edge] for their edges, all
  /// within the bound. `gives` is room for as many.
  void fill(const Mark* marks, Anchor from, Anchor to, double* x, double* duals,
            double* gives) const;

  /// Of a uniform string, the gives depend only on the distance from the last contact.
  using Table = std::array<double, 256>;

 private:
  String string_;
  Table table_{};
};

}  // namespace cosplit::kernels::taut
