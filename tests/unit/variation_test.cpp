#include <algorithm>
#include <cmath>

#include "built_in.hpp"
#include "cosplit/method.hpp"
#include "kernels/instruction_set.hpp"
#include "newton.hpp"
#include "operators/blur.hpp"
#include "problems/engines/pencil_engine.hpp"

namespace cosplit::test {
namespace {

using Names = std::vector<std::string>;

BuiltIn denoising(const Values& z, const Shape& shape, double epsilon = 0, bool primalDual = false,
                  MPI_Comm comm = PETSC_COMM_WORLD) {
  return BuiltIn({shape, distribute(z, comm, shape.rowSize())},
                 {.epsilon = epsilon, .primalDual = primalDual});
}

void checkFusedAgainstGeneric(const std::vector<Shape>& shapes, Coupling couple = Coupling::none) {
  std::mt19937 random(40);
  for (const Shape& shape : shapes) {
    const Values z = noisySteps(static_cast<std::size_t>(shape.size()), random);
    const Vector reference = distribute(z, PETSC_COMM_WORLD, shape.rowSize());
    for (const std::string solver : {"ea", "fbs", "fista", "pdhg"}) {
      const BuiltIn model({shape, copyOf(reference)},
                          {.epsilon = random() % 2 == 0 ? 0 : 0.7, .couple = couple});
      const Penalty penalty{logUniform(0.1, 3, random), logUniform(1e-4, 1, random)};
      Request request{
          solver, {0, 0, 2 * imageBlockLength + 3}, true, Schedule::thinning(), reference};
      const Solved fused = solve(model.at(penalty), request);
      request.fused = false;
      CAPTURE(toString(shape), solver, penalty.chi, penalty.mu);
      CHECK(fused.fused);
      checkSameIterates(fused, solve(model.at(penalty), request));
    }
  }
}

}  // namespace

TEST_CASE("every solver reaches the golden image within its bounds, in both forms", "[parallel]") {
  const bool primalDual = GENERATE(false, true);
  const double epsilon = GENERATE(0.0, 0.5);
  const BuiltIn model = denoising(golden("tv2d/z"), {12, 15}, epsilon, primalDual);
  const Values expected = golden(epsilon > 0 ? "tv2d/solution_eps" : "tv2d/solution");
  const Vector reference = distribute(expected, PETSC_COMM_WORLD, 15);
  const Penalty penalty{0.4, 0.01};
  Names solvers = applicableTo(model.at(penalty));
  const Names dualSolvers =
      epsilon > 0 ? Names{"ea", "fbs", "fbs2", "prs", "drs"} : Names{"fbs", "drs"};
  CHECK(solvers == (primalDual ? dualSolvers : Names{"ea", "fbs", "fista", "pdhg"}));
  if (!primalDual || epsilon > 0) solvers.emplace_back("ppa");
  for (const std::string& solver : solvers) {
    const Solved solved =
        solve(model.at(penalty), {solver, {}, true, Schedule::thinning(), reference});
    CAPTURE(primalDual, epsilon, solver, solved.outcome.iterations);
    CHECK(solved.outcome.reason == Reason::certified);
    CHECK(distanceBetween(solved.solution, expected) <= solved.outcome.errorBound);
    for (const Progress& progress : solved.history) {
      // Inner solves add their own error, which the a-priori bound leaves out.
      if (solver != "ppa") CHECK(progress.error <= progress.bound + 1e-12);
      CHECK(progress.error <= progress.errorBound);
    }
  }
  if (!primalDual) CHECK(solve(model.at(penalty), {}).choice.type->name == "fista");
}

TEST_CASE("an image of one row gives the 1-D answer", "[parallel]") {
  std::mt19937 random(41);
  const Values z = noisySteps(60, random);
  const Penalty penalty{0.7, 0.01};
  const Minimum minimum = newtonMinimum(z, penalty);
  for (const bool primalDual : {false, true}) {
    const Solved solved = solve(denoising(z, {1, 60}, 0, primalDual).at(penalty), {});
    CHECK(distanceBetween(solved.solution, minimum.solution) <= solved.outcome.errorBound);
    CHECK_THAT(solved.outcome.objective, WithinRel(minimum.objective, 1e-9));
  }
  for (const std::string solver : {"fista", "pdhg", "ppa"}) {
    const Solved solved = solve(BuiltIn(distribute(z)).at(penalty), {solver});
    CAPTURE(solver);
    CHECK(solved.outcome.reason == Reason::certified);
    CHECK(distanceBetween(solved.solution, minimum.solution) <= solved.outcome.errorBound);
  }
}

TEST_CASE("the fused image kernels follow the generic path", "[parallel]") {
  checkFusedAgainstGeneric(
      {{1, 2}, {2, 9}, {5, 7}, {3, 8}, {17, 19}, {70, 16}, {61, 11, 3}, {4, 1, 3}, {23, 2100}});
  checkFusedAgainstGeneric({{40, 9, 5}, {12, 1, 2}}, Coupling::channels);
  checkFusedAgainstGeneric({{61, 11, 3}, {1, 20, 3}}, Coupling::colour);
}

TEST_CASE("they do so at every vector width of this machine") {
  for (const std::string& set : kernels::instructionSets()) {
    kernels::useInstructionSet(set);
    CAPTURE(set);
    checkFusedAgainstGeneric({{5, 7}, {6, 16}, {9, 11, 3}});
    checkFusedAgainstGeneric({{6, 16, 2}}, Coupling::channels);
    checkFusedAgainstGeneric({{9, 11, 3}}, Coupling::colour);
  }
  kernels::useInstructionSet(kernels::instructionSets().front());
}

TEST_CASE("colour is solved channel by channel", "[parallel]") {
  std::mt19937 random(42);
  const Values z = noisySteps(std::size_t{8} * 9 * 3, random);
  const Solved together = solve(denoising(z, {8, 9, 3}).at({0.5, 0.05}), {});
  for (std::size_t channel = 0; channel < 3; ++channel) {
    const auto channelOf = [&](const Values& image) {
      Values part;
      for (std::size_t i = channel; i < image.size(); i += 3) part.push_back(image[i]);
      return part;
    };
    const Solved alone =
        solve(denoising(channelOf(z), {8, 9}, 0, false, PETSC_COMM_SELF).at({0.5, 0.05}), {});
    CHECK(distanceBetween(channelOf(together.solution), alone.solution) <=
          together.outcome.errorBound + alone.outcome.errorBound);
  }
}

TEST_CASE("both forms agree on a deblurring with a ridge", "[parallel]") {
  std::mt19937 random(43);
  const Shape shape = GENERATE(Shape{40}, Shape{6, 7});
  const Array data{shape, distribute(noisySteps(static_cast<std::size_t>(shape.size()), random),
                                     PETSC_COMM_WORLD, shape.rowSize())};
  const auto model = [&](bool primalDual, double ridge) {
    const Kernel kernel = gaussianKernel({2, (asRowImage(shape).rows - 1) / 2},
                                         {2, (asRowImage(shape).columns - 1) / 2});
    return BuiltIn(Regularised{
        .data = {shape, Vector::share(data.values)},
        .unknown = shape,
        .forward = createBlur(periodicConvolution(PETSC_COMM_WORLD, shape, kernel), shape),
        .ridge = ridge,
        .prior = {.epsilon = 0.1, .primalDual = primalDual}});
  };
  const Solved expected = solve(model(false, 0.1).at({0.3, 0.1}), {"ea"});
  for (const bool primalDual : {false, true}) {
    for (const std::string& solver : applicableTo(model(primalDual, 0.1).at({0.3, 0.1}))) {
      const Solved solved = solve(model(primalDual, 0.1).at({0.3, 0.1}), {solver});
      CAPTURE(primalDual, solver);
      CHECK(solved.outcome.reason == Reason::certified);
      CHECK(distanceBetween(solved.solution, expected.solution) <=
            solved.outcome.errorBound + expected.outcome.errorBound);
    }
  }
}

// Each level moves by χ/2 over the number of its samples that are there.
TEST_CASE("gaps are filled in, without a certificate", "[parallel]") {
  const Values z{NAN, 4, 4, NAN, NAN, 4, 4, 10, NAN, 10, NAN};
  const Penalty penalty{2, 0.001};
  const Values levels{4.25, 4.25, 4.25, 4.25, 4.25, 4.25, 4.25, 9.5, 9.5, 9.5, 9.5};
  const auto checkAll = [&](const BuiltIn& model, std::size_t expectedSolvers) {
    const Names solvers = applicableTo(model.at(penalty));
    CHECK(solvers.size() == expectedSolvers);
    for (const std::string& solver : solvers) {
      const Solved solved = solve(model.at(penalty), {solver, {1e-6}});
      CAPTURE(solver, solved.outcome.iterations);
      CHECK(solved.outcome.reason == Reason::smallResidual);
      CHECK(solved.outcome.errorBound == INFINITY);
      CHECK(largestDifference(solved.solution, levels) <= 5 * penalty.mu);
    }
  };
  const BuiltIn signal(distribute(z));
  CHECK(solve(signal.at({0, 1}), {"fista"}).outcome.reason == Reason::smallResidual);
  checkAll(signal, 8);
  checkAll(denoising(z, {1, 11}), 4);
  CHECK_THROWS_WITH(denoising(z, {1, 11}, 0, true), ContainsSubstring("needs rho > 0"));
}

}  // namespace cosplit::test
