#include "operators/spectrum/threshold.hpp"

#include <cmath>

namespace cosplit {

double toBits(double value, int bits, double (*direction)(double)) {
  int exponent = 0;
  const double fraction = std::frexp(value, &exponent);
  return std::ldexp(direction(std::ldexp(fraction, bits)), exponent - bits);
}

double largestThatHolds(const std::function<bool(double)>& holds, const Bracket& bracket) {
  const bool knows = bracket.known >= bracket.least && bracket.known > 0;
  // What is known cheaply is often sharp, so the first test lies just above it.
  double low =
      toBits(knows ? bracket.known * (1 + bracket.precision) : bracket.least, 24, std::ceil);
  if (!holds(low)) return bracket.known;
  double high = toBits(bracket.ceiling, 1, std::ceil);
  while (high > low * (1 + bracket.precision)) {
    const double middle = std::sqrt(low) * std::sqrt(high);
    (holds(middle) ? low : high) = middle;
  }
  return low;
}

}  // namespace cosplit
