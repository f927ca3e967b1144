#include <cmath>
#include <numbers>

#include "operators/differences.hpp"
#include "support.hpp"

namespace cosplit::test {

TEST_CASE("differences follow their definition and their adjoints, in any layout", "[parallel]") {
  std::mt19937 random(3);
  for (const std::size_t length : {1U, 2U, 3U, 4U, 5U, 6U, 7U, 16U, 101U, 1300U}) {
    for (const bool wraps : {false, true}) {
      const Values x = randomValues(length, random);
      const Vector spread = distributeUnevenly(x, random);
      const Matrix difference = createDifferences(spread, {{1, std::ssize(x), 1, wraps}});
      Values expected;
      for (std::size_t n = 0; n + 1 < length; ++n) expected.push_back((x[n + 1] - x[n]) / 2);
      expected.push_back(wraps ? (x.front() - x.back()) / 2 : 0);
      CAPTURE(length, wraps);
      CHECK(multiply(difference, x) == expected);
      checkAdjoint(difference);
    }
  }
}

TEST_CASE("the fastest cosine attains the norm of the difference", "[parallel]") {
  Values x(37);
  for (std::size_t n = 0; n < x.size(); ++n) {
    x[n] = std::cos(std::numbers::pi * 36 * (static_cast<double>(n) + 0.5) / 37);
  }
  CHECK_THAT(normOf(multiply(createDifferences(distribute(x), {{1, 37}}), x)) / normOf(x),
             WithinRel(std::sqrt(differenceNormSquared(37)), 1e-14));
}

}  // namespace cosplit::test
