// The operators on volumes, and the tuned path of their denoising.
#include "built_in.hpp"
#include "cosplit/method.hpp"
#include "kernels/instruction_set.hpp"
#include "operators/wavelet/wavelet.hpp"
#include "petsc/shell.hpp"
#include "problems/engines/pencil_engine.hpp"
#include "problems/engines/pencils.hpp"
#include "problems/priors/prior_type.hpp"
#include "support.hpp"

namespace cosplit::test {
namespace {

// Rows, columns, channels and slices.
const std::vector<Shape> volumes{{2, 2, 1, 2}, {5, 7, 1, 3},  {9, 8, 1, 2},
                                 {3, 4, 3, 5}, {2, 17, 1, 9}, {12, 3, 2, 11}};

Spacing randomSpacing(std::mt19937& random) {
  return {.factors = factorsOf({logUniform(1, 4, random), 1.5, logUniform(1, 2, random)})};
}

BuiltIn denoising(const Values& z, const Shape& shape, const Spacing& spacing, PriorSpec prior = {},
                  MPI_Comm comm = PETSC_COMM_WORLD) {
  return BuiltIn(Regularised{.data = {shape, distribute(z, comm, shape.rowSize())},
                             .unknown = shape,
                             .prior = std::move(prior),
                             .spacing = spacing.share()});
}

void checkFusedAgainstPlain(const std::vector<Shape>& shapes, PriorSpec prior = {}) {
  std::mt19937 random(80);
  for (const Shape& shape : shapes) {
    const Values z = noisySteps(static_cast<std::size_t>(shape.size()), random);
    const Vector reference = distribute(z, PETSC_COMM_WORLD, shape.rowSize());
    for (const std::string name : {"ea", "fbs", "fista", "pdhg", "kink"}) {
      const bool kink = name == "kink";
      prior.epsilon = kink || !prior.name.empty() || random() % 2 == 0 ? 0 : 0.7;
      const BuiltIn model = denoising(z, shape, randomSpacing(random), prior);
      const Penalty penalty{logUniform(0.1, 3, random), kink ? 0 : logUniform(1e-4, 1, random)};
      Request request{kink ? "pdhg" : name,
                      {0, 0, 2 * imageBlockLength + 3, 0},
                      true,
                      random() % 2 == 0 ? Schedule::thinning() : Schedule::every(13),
                      reference};
      const Solved fused = solve(model.at(penalty), request);
      request.fused = false;
      CAPTURE(toString(shape), prior.name, name, penalty.chi, penalty.mu);
      CHECK(fused.fused);
      checkSameIterates(fused, solve(model.at(penalty), request));
    }
  }
}

}  // namespace

TEST_CASE("a shape binds to its three released members") {
  Shape shape{4, 5, 3, 2};
  auto& [rows, columns, channels] = shape;
  rows = columns + channels;
  CHECK(shape == Shape{8, 5, 3, 2});
}

TEST_CASE("the differences and wavelets of a volume match their adjoints", "[parallel][volume]") {
  std::mt19937 random(81);
  for (const Shape& shape : volumes) {
    CAPTURE(toString(shape));
    const Array array = createArray(PETSC_COMM_WORLD, shape);
    checkAdjoint(typeOf({})
                     .onArrays({.data = {}, .unknown = shape, .spacing = randomSpacing(random)},
                               array.values, shape)
                     .matrix);

    const Analysis wavelet = createWavelet(PETSC_COMM_WORLD, shape, {"db3", {1, 1}});
    checkAdjoint(wavelet.matrix);
    const Values x = randomValues(static_cast<std::size_t>(shape.size()), random);
    CHECK_THAT(normOf(multiply(wavelet.matrix, x)), WithinRel(normOf(x), 1e-14));
    const Vector details = createImage(wavelet.matrix);
    check(VecSet(array.values, 1));
    check(MatMult(wavelet.matrix, array.values, details));
    check(VecPointwiseMult(details, details, wavelet.weights));
    CHECK(norm(details) <= 1e-14 * norm(array.values));
  }
}

TEST_CASE("the fused kernels of volumes follow the plain path", "[parallel][volume]") {
  checkFusedAgainstPlain(volumes);
  // An image that is not isotropic, and lines so long that the rows fall into several bands.
  checkFusedAgainstPlain({{19, 9}, {4, 1, 3}, {80, 200, 1, 9}});
}

TEST_CASE("they do so for every stencil and size of a group", "[parallel]") {
  for (const char* name : {"", "tv2", "tv12"}) {
    checkFusedAgainstPlain({{3, 11}, {90, 37}, {5, 7, 2, 3}}, {.name = name});
    checkFusedAgainstPlain({{9, 40, 5}, {3, 4, 2, 9}},
                           {.name = name, .couple = Coupling::channels});
    checkFusedAgainstPlain({{4, 5, 3, 6}}, {.name = name, .couple = Coupling::colour});
  }
  checkFusedAgainstPlain({{70, 60, 1, 9}}, {.name = "tv12"});
}

TEST_CASE("those of volumes do so at every vector width of this machine") {
  for (const std::string& set : kernels::instructionSets()) {
    kernels::useInstructionSet(set);
    CAPTURE(set);
    checkFusedAgainstPlain({{3, 16, 1, 4}, {4, 7, 3, 2}});
    checkFusedAgainstPlain({{4, 9, 3}, {3, 9, 3, 3}}, {.name = "tv12", .couple = Coupling::colour});
  }
  kernels::useInstructionSet(kernels::instructionSets().front());
}

TEST_CASE("a volume goes on from a checkpoint, and is the same on any ranks",
          "[parallel][volume]") {
  std::mt19937 random(82);
  const Shape shape{7, 6, 1, 5};
  const Values z = noisySteps(static_cast<std::size_t>(shape.size()), random);
  const BuiltIn shared = denoising(z, shape, {});
  const BuiltIn alone = denoising(z, shape, {}, {}, PETSC_COMM_SELF);
  for (const Penalty penalty : {Penalty{1, 0}, Penalty{1, 0.01}}) {
    const Request request{"auto", {0, 0, 70, 0}};
    const Values expected = solve(alone.at(penalty), request).solution;
    Split first = configured(shared.at(penalty), request);
    const Vector solution = duplicate(first.problem().start);
    first.start(solution);
    while (first.iterate() && first.outcome().iterations < 30) {
    }
    const Values state = whole(first.state());
    Split second = configured(shared.at(penalty), request);
    const Vector resumed = duplicate(solution);
    second.resume(resumed, first.snapshot(), [&](Vec to) { setFromWhole(to, state); });
    for (Split* split : {&first, &second}) {
      while (split->iterate()) {
      }
    }
    CHECK(whole(solution) == expected);
    CHECK(whole(resumed) == expected);
  }
}

TEST_CASE("a thousand ranks share a volume of 200 slices evenly") {
  const Shape shape{1500, 2000, 1, 200};
  for (const int ranks : {997, 1000}) {
    const Pencils pencils(shape, ranks);
    std::int64_t all = 0;
    std::int64_t most = 0;
    for (int rank = 0; rank < ranks; ++rank) {
      all += pencils.owned(rank).section.size();
      most = std::max<std::int64_t>(most, pencils.held(rank).section.size());
    }
    CHECK(all == shape.allRows());
    CHECK(10 * most * ranks < 17 * all);
  }
}

}  // namespace cosplit::test
