// A random problem with any loss, boundary, weights and bounds. Its data may have outliers, a rough
// region or a faint channel.
#pragma once

#include "barrier.hpp"

namespace campaign {

struct SumCase {
  /// As it is given to cosplit.
  Case given;
  /// Over the whole unknown, margin included, with the operator as a matrix.
  Case whole;
  Fit fit;
  std::string boundary = "periodic";

  [[nodiscard]] std::string family() const;
};

SumCase randomSumCase(Dice& dice, bool volume);

/// With second differences, a matrix or coupled channels. A third are plain denoising.
SumCase randomPriorCase(Dice& dice, bool volume);

}  // namespace campaign
