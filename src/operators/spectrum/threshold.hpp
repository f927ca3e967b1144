#pragma once

#include <functional>

namespace cosplit {

struct Bracket {
  /// A value that is known to hold, or 0.
  double known = 0;
  /// Values under this one are of no use.
  double least = 0;
  /// None above this one holds.
  double ceiling = 0;
  /// By what share the result may fall short.
  double precision = 0;
};

/// By bisection, the largest t > 0 for which `holds`, given that all smaller ones do. The result
/// has been tested, or is `known`. It does not depend on the last bits of the bracket.
double largestThatHolds(const std::function<bool(double)>& holds, const Bracket& bracket);

/// Rounded in that direction (std::floor or std::ceil) to so many significant bits.
double toBits(double value, int bits, double (*direction)(double));

}  // namespace cosplit
