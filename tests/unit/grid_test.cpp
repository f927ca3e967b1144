// The operators on a grid, and admm's tuned path on it.
#include "cosplit/job.hpp"
#include "kernels/instruction_set.hpp"
#include "operators/blur.hpp"
#include "petsc/shell.hpp"
#include "problems/models/grid_objective.hpp"
#include "problems/priors/prior_type.hpp"
#include "support.hpp"
#include "terms/group_huber.hpp"

namespace cosplit::test {
namespace {

const std::vector<Shape> shapes{{9, 8}, {6, 13}, {2, 5},       {5, 7, 3},    {17, 19},
                                {31},   {40},    {4, 5, 1, 3}, {3, 4, 3, 2}, {2, 11, 1, 7}};

Array randomArray(const Shape& shape, std::mt19937& random) {
  return {shape, distribute(noisySteps(static_cast<std::size_t>(shape.size()), random),
                            PETSC_COMM_WORLD, shape.rowSize())};
}

Kernel randomKernel(const Shape& shape, std::mt19937& random) {
  const auto taps = [&](std::int64_t length) {
    return std::uniform_int_distribution<std::int64_t>(1,
                                                       std::min<std::int64_t>(length, 4))(random);
  };
  Kernel kernel{
      taps(asRowImage(shape).rows), taps(asRowImage(shape).columns), {}, taps(shape.slices)};
  for (std::int64_t i = 0; i < kernel.slices * kernel.rows * kernel.columns; ++i)
    kernel.values.push_back(logUniform(0.05, 0.5, random));
  return kernel;
}

Vector randomPixels(const PeriodicGrid& grid, std::mt19937& random) {
  Vector pixels = grid.create();
  setFromWhole(pixels, randomValues(static_cast<std::size_t>(sizeOf(pixels)), random));
  return pixels;
}

// A job with its arrays, which are the same on any communicator.
struct Posed {
  Posed(const Shape& shape, const std::string& options, std::mt19937& random) {
    Values z = noisySteps(static_cast<std::size_t>(shape.size()), random);
    for (double& value : z) value = std::abs(value);
    const Kernel kernel = randomKernel(shape, random);
    data = distribute(z, PETSC_COMM_SELF);
    taps = distribute(kernel.values, PETSC_COMM_SELF);
    spec.input = {.values = data, .shape = shape};
    spec.problem = ProblemKind::restore;
    if (options.find("boundary") != std::string::npos)
      spec.fit.forward =
          Blur{{.values = taps, .shape = Shape{kernel.rows, kernel.columns, 1, kernel.slices}}};
    if (shape.isVolume()) spec.spacing = {2.5, 1, 1.25};
    spec.grid = {{0.4}, {0.05}};
    const WithOptions given(options);
    spec.setFromOptions();
  }

  [[nodiscard]] Problem problem(const Job& job) const {
    return job.model().at({spec.grid.chi[0], spec.grid.mu[0]});
  }

  Vector data;
  Vector taps;
  JobSpec spec;
};

const std::vector<std::string> variants{
    "-prior tv -boundary periodic",
    "-prior tv -boundary unknown -loss l1 -mu 0 -upper 6",
    "-prior tv -boundary reflect -loss poisson -epsilon 0.1",
    "-prior tv -loss huber -loss_scale 0.3 -lower 1 -ridge 0.01",
    "-prior wavelet -boundary periodic -mu 0",
    "-prior wavelet -boundary unknown -loss huber -loss_scale 1 -lower 2"};

}  // namespace

TEST_CASE("the operators of every boundary match their adjoints", "[parallel]") {
  std::mt19937 random(72);
  for (const Shape& shape : shapes) {
    for (const Boundary boundary : {Boundary::periodic, Boundary::reflect, Boundary::unknown}) {
      Regularised problem{.data = randomArray(shape, random),
                          .unknown = shape,
                          .blur = Blurring{randomKernel(shape, random), boundary}};
      if (boundary == Boundary::periodic)
        problem.blur->periodic = periodicConvolution(PETSC_COMM_WORLD, shape, problem.blur->kernel);
      const GridObjective objective(problem);
      CAPTURE(toString(shape), boundary);
      checkAdjoint(objective.forward);
      checkAdjoint(objective.unmirrored);
      checkAdjoint(objective.analysis->matrix);
      checkAdjoint(objective.analysis->nullSpace());
    }
  }
}

TEST_CASE("a preimage balances whatever a prior on differences does not ignore", "[parallel]") {
  std::mt19937 random(73);
  const std::array kinds{Shape{17}, Shape{9, 7}, Shape{5, 8, 3}, Shape{4, 5, 3, 3}};
  for (const Shape& shape : kinds) {
    for (const char* name : {"tv", "tv2", "tv12"}) {
      const Regularised problem{
          .data = randomArray(shape, random),
          .unknown = shape,
          .blur = Blurring{randomKernel(shape, random), Boundary::unknown},
          .prior = {.name = name,
                    .couple = shape.channels == 3 ? Coupling::colour : Coupling::none},
          .spacing = {.factors =
                          shape.isSignal() ? AxisFactors{1, 1, 1} : AxisFactors{0.5, 1, 0.3}}};
      const GridObjective objective(problem);
      const auto onArrays = std::make_shared<Analysis>(
          typeOf(problem.prior).onArrays(problem, problem.data.values, shape));
      const Vector pixels = randomPixels(objective.grid(), random);
      for (const auto& [map, point] : {std::pair(objective.analysis, Vec{pixels}),
                                       std::pair(onArrays, Vec{problem.data.values})}) {
        CAPTURE(toString(shape), name, map == onArrays);
        const auto sideOf = [analysis = map](const Vector& field) {
          GroupHuber(analysis, {1, 1}).confine(field);
          return adjointImage(analysis->matrix, field);
        };
        const Vector side = sideOf(imageUnder(map->matrix, point));
        CHECK(distance(sideOf(map->preimage(copyOf(side))), side) <= 1e-12 * norm(side));
        CHECK(norm(imageUnder(map->nullSpace(), side)) <= 1e-12 * norm(side));
        checkAdjoint(map->matrix);
        checkAdjoint(map->nullSpace());
      }
    }
  }
}

TEST_CASE("the fused admm takes the steps of the plain one", "[parallel]") {
  std::mt19937 random(74);
  for (const std::string& set : kernels::instructionSets()) {
    kernels::useInstructionSet(set);
    for (const std::string& options : variants) {
      const Shape shape = random() % 4 == 0 ? Shape{3, 150} : shapes[random() % shapes.size()];
      const Posed posed(shape, options, random);
      const Job job(PETSC_COMM_WORLD, posed.spec);
      Request request{"admm", {0, 0, 40}, true, Schedule::every(5)};
      const Solved fused = solve(posed.problem(job), request);
      request.fused = false;
      const Solved plain = solve(posed.problem(job), request);
      CAPTURE(set, options, toString(shape));
      CHECK((fused.fused && !plain.fused));
      const double scale = normOf(plain.solution);
      CHECK(distanceBetween(fused.solution, plain.solution) <= 1e-12 * scale);
      REQUIRE(fused.history.size() == plain.history.size());
      for (std::size_t i = 0; i < plain.history.size(); ++i) {
        CHECK_THAT(fused.history[i].residual, WithinAbs(plain.history[i].residual, 1e-12 * scale));
        CHECK_THAT(fused.history[i].objective,
                   WithinAbs(plain.history[i].objective, 1e-12 * scale * scale));
      }
    }
  }
  kernels::useInstructionSet(kernels::instructionSets().front());
}

TEST_CASE("penalties and steps adapt alike on any ranks and across a checkpoint", "[parallel]") {
  std::mt19937 random(75);
  std::vector<std::pair<std::string, std::string>> trials{
      {"drs", "-prior wavelet -boundary periodic -operator blur:gaussian:2"}};
  for (const std::string& options : variants) trials.emplace_back("admm", options);
  for (const auto& [solver, options] : trials) {
    const Posed posed({16, 18}, options, random);
    const Job shared(PETSC_COMM_WORLD, posed.spec);
    const Job alone(PETSC_COMM_SELF, posed.spec);
    const Request request{solver, {0, 0, 100}};
    const Solved expected = solve(posed.problem(alone), request);

    Split first = configured(posed.problem(shared), request);
    const Vector unfinished = duplicate(first.problem().start);
    const double firstStep = first.choice().step.tau;
    first.start(unfinished);
    while (first.iterate() && first.outcome().iterations < 48) {
    }
    const Values state = whole(first.state());
    Split second = configured(posed.problem(alone), request);
    const Vector solution = duplicate(second.problem().start);
    second.resume(solution, first.snapshot(), [&](Vec to) { setFromWhole(to, state); });
    while (second.iterate()) {
    }
    CAPTURE(solver, options);
    CHECK(distanceBetween(whole(solution), expected.solution) <= 1e-11 * normOf(expected.solution));
    CHECK(second.choice().step.tau == expected.choice.step.tau);
    CHECK((solver == "drs") == (expected.choice.step.tau != firstStep));
  }
}

}  // namespace cosplit::test
