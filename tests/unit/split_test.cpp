#include <cmath>
#include <fstream>
#include <sstream>

#include "built_in.hpp"
#include "cosplit/error.hpp"
#include "cosplit/method.hpp"
#include "support.hpp"

namespace cosplit::test {
namespace {

struct Denoising {
  std::mt19937 random{11};
  Vector signal = distribute(noisySteps(300, random));
  Vector solution = duplicate(signal);
  Split split{PETSC_COMM_WORLD};

  Denoising() {
    Problem problem = BuiltIn(signal).at({0.7, 2e-3});
    problem.direct = nullptr;
    split.setProblem(std::move(problem));
  }
};

}  // namespace

TEST_CASE_METHOD(Denoising, "auto takes the method with the least predicted time") {
  CHECK(split.choice().type->name == "lprs");
  const double least = split.predictedCost();
  for (const std::string& type : split.applicableTypes()) {
    split.setType(type);
    CHECK(split.predictedCost() >= least);
  }
  CHECK(split.applicableTypes() == signalSolvers);
}

TEST_CASE_METHOD(Denoising, "a user's step is checked against the allowed range") {
  split.setType("fbs3");
  const double limit = 4 * 2e-3 / 0.7;
  split.setStep(limit * 1.001);
  CHECK_THROWS_WITH(split.setUp(), ContainsSubstring("outside the range (0, 0.0114"));
  split.setStep(limit / 2);
  CHECK_THAT(split.choice().step.rate.factor, WithinRel(1 / (1 + limit / 2), 1e-14));
  split.setType("prs");
  for (const double tau : {0.0, -1.0, double{NAN}, double{INFINITY}}) {
    split.setStep(tau);
    CHECK_THROWS_AS(split.setUp(), InputError);
  }
}

TEST_CASE_METHOD(Denoising, "options are read under the prefix") {
  const WithOptions options(
      "-split_type ea -outer_split_type drs -outer_split_max_it 3e9 "
      "-outer_split_rtol 1e-3 -outer_split_fused false -bad_split_rtol 1x");
  split.setOptionsPrefix("outer_");
  split.setFromOptions();
  split.solve(solution);
  CHECK(split.choice().type->name == "drs");
  CHECK(split.tolerances().relative == 1e-3);
  CHECK(split.tolerances().maxIterations == 3'000'000'000);
  CHECK_FALSE(split.ranFused());
  split.setOptionsPrefix("bad_");
  CHECK_THROWS_WITH(split.setFromOptions(),
                    ContainsSubstring("-bad_split_rtol needs a finite number"));
  CHECK_THROWS_WITH(split.setType("prss"), ContainsSubstring("did you mean prs?"));
}

TEST_CASE_METHOD(Denoising, "monitors stack, each on its schedule, and see the last iteration",
                 "[parallel]") {
  std::vector<std::int64_t> tenths;
  std::int64_t calls = 0;
  split.addMonitor(
      {[&](const Progress& now) { tenths.push_back(now.iteration); }, Schedule::every(30)});
  split.addMonitor({[&](const Progress& now) { CHECK(now.iteration == calls++); }});
  split.setTolerances({0, 0, 100});
  split.solve(solution);
  CHECK(tenths == std::vector<std::int64_t>{0, 30, 60, 90, 100});
  CHECK(calls == 101);
  CHECK(split.reason() == Reason::iterationCap);
  split.cancelMonitors();
  split.solve(solution);
  CHECK(calls == 101);
}

TEST_CASE("the default history is dense at first and never passes 512 records") {
  const Schedule schedule = Schedule::thinning();
  int records = 1;  // the last iteration
  for (std::int64_t k = 0; k < neverIterations; k = schedule.next(k + 1)) {
    if (k < 16) CHECK(schedule.next(k) == k);
    ++records;
  }
  CHECK(records <= 512);
}

TEST_CASE_METHOD(Denoising, "a warm start from the solution ends at once", "[parallel]") {
  split.setTolerances({1e-13});
  split.solve(solution);
  split.setTolerances({});
  split.setWarmStart(true);
  split.solve(solution);
  CHECK(split.reason() == Reason::certified);
  CHECK(split.outcome().iterations == 0);
}

TEST_CASE_METHOD(Denoising, "a solve resumes from its snapshot as if it had not stopped",
                 "[parallel]") {
  split.setFused(GENERATE(true, false));
  split.setType("drs");
  split.setHistory(Schedule::thinning());
  split.solve(solution);
  const Values expected = whole(solution);
  const std::vector<Progress> history = split.history();

  split.start(solution);
  while (split.outcome().iterations < 101) REQUIRE(split.iterate());
  const Vector saved = copyOf(split.state());
  const Snapshot snapshot = split.snapshot();
  split.resume(solution, snapshot, [&](Vec state) { check(VecCopy(saved, state)); });
  while (split.iterate()) {
  }
  CHECK(whole(solution) == expected);
  REQUIRE(split.history().size() == history.size());
  CHECK(split.history().back().residual == history.back().residual);
}

TEST_CASE_METHOD(Denoising, "view shows the theory and the outcome") {
  split.solve(solution);
  const Scratch scratch;
  {
    Handle<PetscViewer, PetscViewerDestroy> viewer;
    check(PetscViewerASCIIOpen(PETSC_COMM_WORLD, (scratch / "view").c_str(), viewer.receive()));
    split.view(viewer);
  }
  std::stringstream text;
  text << std::ifstream(scratch / "view").rdbuf();
  for (const char* part :
       {"method: lprs", "odd/even", "gradient setting", "path: fused", "ended as certified"}) {
    CHECK_THAT(text.str(), ContainsSubstring(part));
  }
}

TEST_CASE_METHOD(Denoising, "misuse is an error, not a crash") {
  CHECK_THROWS_WITH(Split(PETSC_COMM_WORLD).solve(solution), ContainsSubstring("setProblem"));
  CHECK_THROWS_WITH(split.iterate(), ContainsSubstring("no solve is under way"));
  CHECK_THROWS_WITH(split.solve(signal), ContainsSubstring("a vector of its own"));
  CHECK_THROWS_WITH(split.solve(distribute({1, 2})), ContainsSubstring("laid out"));
  CHECK_THROWS_AS(split.setTolerances({-1}), InputError);
  CHECK_THROWS_WITH(registerMethod(findMethod("prs")), ContainsSubstring("is taken"));
}

}  // namespace cosplit::test
