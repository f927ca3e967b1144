#include "built_in.hpp"

#include <algorithm>
#include <deque>

#include "cosplit/error.hpp"
#include "io/eigensystem_file.hpp"
#include "operators/iterative_forward.hpp"
#include "support.hpp"

namespace cosplit::test {
namespace {

std::int64_t localSize(std::int64_t rows, std::int64_t rowSize = 1) {
  return shareOf(rows, rankIn(PETSC_COMM_WORLD), sizeOf(PETSC_COMM_WORLD)).size() * rowSize;
}

std::shared_ptr<Forward> denseForward(const Values& entries, const Shape& unknown,
                                      const DenseOptions& options) {
  const std::int64_t rows = std::ssize(entries) / unknown.size();
  CyclicMatrix transposed = allocateTransposed(PETSC_COMM_WORLD, rows, unknown.size(), options);
  for (std::size_t j = 0; j < transposed.ownColumns().size(); ++j) {
    std::ranges::transform(
        transposed.ownRows(), transposed.ownColumn(j).begin(),
        [&](std::size_t i) { return entries[transposed.ownColumns()[j] * transposed.rows() + i]; });
  }
  return createDenseForward(std::move(transposed), localSize(rows),
                            localSize(unknown.rows, unknown.columns), options);
}

std::shared_ptr<Forward> forwardOf(const std::string& kind, const Values& entries,
                                   const Shape& unknown) {
  if (kind != "sparse")
    return denseForward(entries, unknown, {.manySolves = kind == "eigensystem"});
  return createIterativeForward(
      sparseMatrix(entries, unknown.size(), localSize(unknown.rows, unknown.columns)));
}

BuiltIn goldenModel(const std::string& kind) {
  Values entries = golden("restore/a_times_64");
  for (double& entry : entries) entry /= 64;
  return BuiltIn(Regularised{.data = {{300}, distribute(golden("restore/z"))},
                             .unknown = {16, 16},
                             .forward = forwardOf(kind, entries, {16, 16}),
                             .prior = {Prior::wavelet}});
}

}  // namespace

TEST_CASE("dense and sparse operators multiply, bound their spectrum and invert", "[parallel]") {
  std::mt19937 random(30);
  const std::string kind = GENERATE("cholesky", "eigensystem", "sparse");
  for (const auto& [rows, columns] : {std::pair<std::size_t, std::size_t>{1, 1},
                                      {7, 2},
                                      {80, 64},
                                      {80, 65},
                                      {150, 131},
                                      {70, 131}}) {
    const Values entries = randomValues(rows * columns, random);
    const auto forward = forwardOf(kind, entries, {static_cast<std::int64_t>(columns)});
    const Values x = randomValues(columns, random);
    CAPTURE(kind, rows, columns);
    CHECK(largestDifference(multiply(forward->matrix, x), product(entries, x)) <= 1e-13);
    CHECK((forward->spectrum.lowest > 0) == (rows >= columns));
    checkForward(*forward);
  }
}

TEST_CASE("the spectrum of a diagonal operator is enclosed tightly", "[parallel]") {
  constexpr std::size_t size = 100;
  Values entries(size * size);
  for (std::size_t i = 0; i < size; ++i)
    entries[i * (size + 1)] = static_cast<double>(1 + i * 37 % size);
  const Spectrum spectrum =
      forwardOf(GENERATE("cholesky", "eigensystem", "sparse"), entries, {size})->spectrum;
  CHECK((spectrum.lowest <= 1 && spectrum.lowest > 0.99));
  CHECK((spectrum.highest >= 1e4 && spectrum.highest < 1.0001e4));
}

TEST_CASE("every solver reaches the golden restoration within its bound", "[parallel]") {
  const std::string kind = GENERATE("cholesky", "eigensystem", "sparse");
  const BuiltIn model = goldenModel(kind);
  const Values expected = golden("restore/solution");
  const std::vector<std::string> solvers = applicableTo(model.at({10, 1}));
  CHECK(solvers == std::vector<std::string>{"ea", "fbs", "fbs2", "prs", "drs", "lprs"});
  for (const std::string& solver : solvers) {
    const Solved solved =
        solve(model.at({10, 1}), {solver, {solver.ends_with("rs") ? 1e-8 : 1e-4}});
    CAPTURE(kind, solver, solved.outcome.iterations);
    CHECK(solved.outcome.reason == Reason::certified);
    CHECK(distanceBetween(solved.solution, expected) <= solved.outcome.errorBound);
  }
}

TEST_CASE("points that advance in a batch get what they would get alone", "[parallel]") {
  const BuiltIn model = goldenModel("eigensystem");
  std::deque<Split> splits;
  std::deque<Vector> solutions;
  std::vector<Solved> alone;
  for (const std::string solver : {"ea", "fbs", "fbs2", "prs", "drs", "lprs"}) {
    for (const double chi : {0.1, 10.0}) {
      const Request request{solver, {0, 0, 20}, false, Schedule::every(3)};
      alone.push_back(solve(model.at({chi, 1}), request));
      Split& split = splits.emplace_back(configured(model.at({chi, 1}), request));
      split.setFused(true);
      split.start(solutions.emplace_back(duplicate(split.problem().start)));
    }
  }
  for (int k = 0; k <= 20; ++k) {
    std::ranges::for_each(splits, &Split::prepare);
    model.model->runBatch();
    for (Split& split : splits) CHECK(split.iterate() == (k < 20));
  }
  for (std::size_t i = 0; i < splits.size(); ++i) {
    CHECK(splits[i].ranFused());
    CHECK(distanceBetween(whole(solutions[i]), alone[i].solution) <=
          1e-12 * normOf(alone[i].solution));
    CHECK_THAT(splits[i].history()[2].objective, WithinRel(alone[i].history[2].objective, 1e-12));
  }
}

TEST_CASE("a kept eigensystem is reused, unless it is another operator's", "[parallel]") {
  const Scratch scratch;
  std::mt19937 random(31);
  DenseOptions options{true, cacheAt(scratch / "cache")};
  int saves = 0;
  options.cache.save = [&, save = options.cache.save](const Eigensystem& system) {
    ++saves;
    save(system);
  };
  Values entries = randomValues(std::size_t{140} * 130, random);
  denseForward(entries, {130}, options);
  checkForward(*denseForward(entries, {130}, options));
  CHECK(saves == 1);
  entries[77] += 1e-8;
  checkForward(*denseForward(entries, {130}, options));
  CHECK(saves == 2);
}

TEST_CASE("a wide operator converges without a certificate, and a ridge brings one back",
          "[parallel]") {
  std::mt19937 random(32);
  const Values entries = randomValues(std::size_t{20} * 32, random);
  const Array data{{20}, distribute(randomValues(20, random))};
  const auto model = [&](double ridge) {
    return BuiltIn(Regularised{.data = {data.shape, Vector::share(data.values)},
                               .unknown = {32},
                               .forward = forwardOf("cholesky", entries, {32}),
                               .ridge = ridge,
                               .prior = {Prior::wavelet}});
  };
  const Solved ridged = solve(model(1e-4).at({1, 0.5}), {"lprs", {1e-6}});
  CHECK(ridged.outcome.reason == Reason::certified);
  for (const std::string& solver : applicableTo(model(0).at({1, 0.5}))) {
    const Solved solved = solve(model(0).at({1, 0.5}), {solver});
    CAPTURE(solver);
    CHECK(solved.outcome.reason == Reason::smallResidual);
    CHECK(solved.outcome.errorBound == INFINITY);
    CHECK_THAT(solved.outcome.objective, WithinRel(ridged.outcome.objective, 1e-3));
  }
  CHECK_THROWS_WITH(solve(model(0).at({1, 0.5}), {"lprs"}),
                    ContainsSubstring("it needs rho > 0; these would work: ea, fbs"));
}

}  // namespace cosplit::test
