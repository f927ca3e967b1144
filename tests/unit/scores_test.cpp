#include "problems/scores/scores.hpp"

#include <cmath>

#include "built_in.hpp"
#include "support.hpp"

namespace cosplit::test {
namespace {

// The divergence of the solution in the data, by a difference quotient for each value.
template <class MakeModel>
void checkFreedom(const Values& z, std::int64_t rowSize, double tolerance, MakeModel makeModel) {
  const Penalty penalty{0.5, 0.1};
  const auto solutionFor = [&](const Values& data) {
    return solve(makeModel(data, PETSC_COMM_SELF).at(penalty), {"auto", {1e-13}}).solution;
  };
  const Values y = solutionFor(z);
  double divergence = 0;
  for (std::size_t i = 0; i < z.size(); ++i) {
    Values moved = z;
    moved[i] += 1e-6;
    divergence += (solutionFor(moved)[i] - y[i]) / 1e-6;
  }
  CHECK_THAT(makeModel(z, PETSC_COMM_WORLD)
                 .model->degreesOfFreedom(penalty, distribute(y, PETSC_COMM_WORLD, rowSize)),
             WithinRel(divergence, tolerance));
}

}  // namespace

TEST_CASE("the exact 1-D trace agrees with a dense inverse", "[parallel]") {
  std::mt19937 random(60);
  for (const std::size_t size : {1U, 2U, 3U, 50U}) {
    const Values y = noisySteps(size, random);
    const Penalty penalty{logUniform(0.1, 100, random), 0.25};
    Values hessian(size * size);
    for (std::size_t n = 0; n < size; ++n) {
      hessian[n * (size + 1)] += 1;
      if (n + 1 == size || std::abs(y[n + 1] - y[n]) / 2 > penalty.mu) continue;
      for (const std::size_t i : {n, n + 1}) {
        for (const std::size_t j : {n, n + 1})
          hessian[i * size + j] += (i == j ? 1 : -1) * penalty.chi / (4 * penalty.mu);
      }
    }
    double trace = 0;
    for (std::size_t n = 0; n < size; ++n) {
      Values unit(size);
      unit[n] = 1;
      trace += solveDirectly(hessian, unit)[n];
    }
    const Vector solution = distributeUnevenly(y, random);
    CHECK_THAT(BuiltIn(solution).model->degreesOfFreedom(penalty, solution),
               WithinRel(trace, 1e-13));
  }
}

TEST_CASE("the degrees of freedom of images are their divergence", "[parallel]") {
  std::mt19937 random(61);
  const Shape shape{8, 10};
  const Values z = noisySteps(80, random);
  const auto fit = [&](const Values& data, MPI_Comm comm) {
    return Array{shape, distribute(data, comm, 10)};
  };
  checkFreedom(z, 10, 1e-4, [&](const Values& data, MPI_Comm comm) {
    return BuiltIn(fit(data, comm), {Prior::wavelet});
  });
  // 64 probes leave a deviation of about one percent.
  checkFreedom(z, 10, 0.04, [&](const Values& data, MPI_Comm comm) {
    return BuiltIn(fit(data, comm), {.epsilon = 0.2});
  });
}

TEST_CASE("the noise estimate ignores steps and gaps", "[parallel]") {
  std::mt19937 random(62);
  Values z = noisySteps(20000, random);
  z[5] = NAN;
  // One difference in twenty is a step, which raises the median by 6%.
  CHECK_THAT(estimateNoise({{{20000}, distribute(z)}, {20000}}), WithinRel(0.3 * 1.06, 0.03));
  CHECK(estimateNoise({{{1}, distribute({3})}, {1}}) == 0);
  CHECK_THAT(psnrOf(distribute({1, 9}), distribute({0, 10})), WithinRel(20.0, 1e-14));
}

}  // namespace cosplit::test
