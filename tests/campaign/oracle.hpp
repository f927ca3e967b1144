// Solves a case in quadruple precision: by Newton's method, or by elimination for an equation.
#pragma once

#include "case.hpp"

namespace campaign {

struct Truth {
  /// Whether the oracle settled on a solution. If not, `excess` is still at most the true one.
  bool settled = false;
  /// ‖answer − x̂‖, F(answer) − min F, and min F.
  double error = 0;
  double excess = 0;
  double minimum = 0;
};

/// With `observedOnly`, for a denoising, the error leaves the gaps out.
Truth judge(const Case& problem, const Values& answer, bool observedOnly = false);

}  // namespace campaign
