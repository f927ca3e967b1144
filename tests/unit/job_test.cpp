#include "cosplit/job.hpp"

#include <cmath>
#include <fstream>

#include "built_in.hpp"
#include "cosplit/cosplit.hpp"
#include "io/input.hpp"
#include "job/options/options.hpp"
#include "job/options/validation.hpp"
#include "newton.hpp"

namespace cosplit::test {
namespace {

// Asks the sweep to stop when it starts on χ = 2 for the second time: the first is for its plan.
class Stopper final : public Model {
 public:
  Stopper(Vec signal, bool stops) : inner_(signal), stops_(stops) {}

  [[nodiscard]] Problem at(Penalty penalty) const override {
    if (stops_ && penalty.chi == 2 && ++asked_ == 2) requestStop();
    return inner_.at(penalty);
  }

 private:
  BuiltIn inner_;
  bool stops_;
  mutable int asked_ = 0;
};

}  // namespace

TEST_CASE("a job in memory takes any layout, and leaves its data alone", "[parallel]") {
  std::mt19937 random(70);
  Values z = noisySteps(90, random);
  const Minimum minimum = newtonMinimum(z, {0.7, 1e-3});
  for (double& value : z) value += 1024;
  const bool spread = GENERATE(true, false);
  const Vector data = spread ? distributeUnevenly(z, random) : distribute(z, PETSC_COMM_SELF);
  const Job job(PETSC_COMM_WORLD, {.input = {.values = data}, .grid = {{0.7}, {1e-3}}});
  const Solution solution = job.solve();
  Values x = whole(solution.x.values);
  for (double& value : x) value -= 1024;
  CHECK((solution.fused && solution.solver == "direct" && job.constants() == Provenance::proven));
  CHECK(distanceBetween(x, minimum.solution) <= solution.outcome.errorBound);
  CHECK(solution.outcome.errorBound <= 1e-8 * normOf(x));
  CHECK(whole(data) == z);
}

TEST_CASE("a batch in memory is swept item by item", "[parallel]") {
  std::mt19937 random(76);
  const Scratch scratch;
  const Values z = noisySteps(90, random);
  const Vector data = distributeUnevenly(z, random);
  const JobSpec spec{
      .input = {.values = data, .items = 3}, .grid = {{0.7}, {0.1}}, .output = {scratch / "r.h5"}};
  CHECK_THROWS_AS(Job(PETSC_COMM_WORLD, spec), InputError);
  const SweepResult result = sweep(PETSC_COMM_WORLD, spec, {GENERATE(1, sizeOf(PETSC_COMM_WORLD))});
  CHECK((result.converged && result.computed == 3));
  for (const PointResult& point : result.points) {
    const auto first = z.begin() + 30 * static_cast<std::ptrdiff_t>(point.item);
    CHECK_THAT(point.outcome.objective,
               WithinRel(newtonMinimum({first, first + 30}, {0.7, 0.1}).objective, 1e-12));
  }
}

TEST_CASE("a batch whose file changes is not stored") {
  const Scratch scratch;
  const auto save = [&](char last) {
    std::ofstream(scratch / "z.npy", std::ios::binary)
        << std::string("\x93NUMPY\1\0\x3A\0", 10)
        << "{'descr': '|u1', 'fortran_order': False, 'shape': (2, 2)}\n"
        << "abc" << last;
  };
  save(1);
  Input input(PETSC_COMM_SELF, {scratch / "z.npy"}, Missing::refuse, {.given = "nx"});
  input.load();
  input.copy([](auto, auto) {});
  save(2);
  CHECK(whole(input.item(1).values) == Values{'c', 1});
  CHECK_THROWS_AS(input.copy([](auto, auto) {}), SystemError);
}

TEST_CASE("the inner options of a job reach no other") {
  std::mt19937 random(72);
  const Vector data = distribute(noisySteps(40, random));
  const JobSpec usual{.input = {.values = data}, .grid = {{0.7}, {0.1}, {"ppa"}}};
  JobSpec hobbled = usual;
  hobbled.set("ppa_snes_type", "nrichardson");
  hobbled.set("ppa_snes_max_it", "1");
  const auto converges = [](const Job& job) { return converged(job.solve().outcome.reason); };
  std::optional<Job> first(std::in_place, PETSC_COMM_WORLD, hobbled);
  std::optional<Job> second(std::in_place, PETSC_COMM_WORLD, hobbled);
  CHECK(converges(Job(PETSC_COMM_WORLD, usual)));
  first.reset();
  CHECK_FALSE(converges(*second));
  second.reset();
  CHECK(converges(Job(PETSC_COMM_WORLD, usual)));
}

TEST_CASE("warm starts and references are not shifted by a job's origin", "[parallel]") {
  std::mt19937 random(71);
  Values z = noisySteps(90, random);
  for (double& value : z) value += 1e4;
  const Vector data = distribute(z);
  const Job job(PETSC_COMM_WORLD, {.input = {.values = data}, .split = {{1e-10}}});
  const Solution exact = job.solve({0.7, 0.1});
  Split split = job.createSplit({0.7, 0.1});
  REQUIRE(split.problem().origin != nullptr);
  split.setTolerances({});
  split.setReference(exact.x.values);
  split.setWarmStart(true);
  const Vector x = copyOf(exact.x.values);
  split.solve(x);
  CHECK(split.outcome().iterations == 0);
  CHECK(split.history().back().error <= 1e-10);
  CHECK(distance(x, exact.x.values) <= 1e-10);
}

TEST_CASE("values set in a program get the checks and messages of the command line") {
  const Vector data = distribute({1, 2, 3, 4});
  const auto refusal = [&](const std::function<void(JobSpec&)>& change) -> std::string {
    JobSpec spec{.input = {.values = data}, .grid = {{1}, {1}}};
    try {
      change(spec);
      const Job job(PETSC_COMM_WORLD, spec);
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  };
  CHECK(refusal([](JobSpec&) {}) == "accepted");
  CHECK(refusal([](JobSpec& s) { s.fit.ridge = 1; }) == "-ridge applies only to -problem restore");
  CHECK_THAT(refusal([](JobSpec& s) { s.prior.epsilon = -1; }),
             ContainsSubstring("-epsilon needs a number that is at least 0"));
  CHECK_THAT(refusal([](JobSpec& s) { s.grid.chi = {NAN}; }),
             ContainsSubstring("-chi needs a finite number"));
  CHECK_THAT(refusal([](JobSpec& s) { s.input.shape = Shape{3}; }),
             ContainsSubstring("4 values, but the shape 3"));
  CHECK_THAT(refusal([](JobSpec& s) { s.set("chii", "1"); }),
             ContainsSubstring("did you mean -chi?"));
  const Vector gap = distribute({1, NAN});
  CHECK_THAT(refusal([&](JobSpec& s) { s.input.values = gap; }),
             ContainsSubstring("-input: 1 value is missing"));
}

TEST_CASE("every option reads back what it shows, and is recorded only as declared") {
  JobSpec spec;
  for (const auto& [name, text] :
       std::map<std::string, std::string>{{"problem", "RESTORE"},
                                          {"input", "z.csv"},
                                          {"chi", "1:100:log:3"},
                                          {"operator", "blur:gaussian:2.0"},
                                          {"delimiter", ";"},
                                          {"levels", "2"},
                                          {"split_ftol", "0.00010"},
                                          {"split_scale", "spread"},
                                          {"split_monitor", ""}}) {
    spec.set(name, text);
  }
  JobSpec copy;
  forEachJobOption([&](const JobOption& known) {
    if (!known.option.isDefault(spec))
      copy.set(std::string(known.option.name), known.option.show(spec));
  });
  CHECK(describe(copy) == describe(spec));
  CHECK(copy.grid.chi == Values{1, 10, 100});
  CHECK(settingsOf(validated(spec, Purpose::sweep)) == Settings{{"problem", "restore"},
                                                                {"prior", "wavelet"},
                                                                {"wavelet", "sym3"},
                                                                {"level_weights", "1,0.5"},
                                                                {"split_rtol", "1e-08"},
                                                                {"split_atol", "0"},
                                                                {"split_ftol", "0.0001"},
                                                                {"split_fused", "true"},
                                                                {"reference", "false"},
                                                                {"save_solution", "true"}});
}

TEST_CASE("a sweep from the library stops on request, and goes on", "[parallel]") {
  const Scratch scratch;
  std::mt19937 random(72);
  const Values z = noisySteps(40, random);
  const Vector data = distributeUnevenly(z, random);
  bool stops = true;
  JobSpec spec{
      .input = {.values = data}, .grid = {{3, 2, 1}, {0.01}}, .output = {.file = scratch / "r.h5"}};
  spec.model = {"stopper",
                [&](const Array& own) { return std::make_shared<Stopper>(own.values, stops); }};
  const Spreading together{sizeOf(PETSC_COMM_WORLD)};
  CHECK(sweep(PETSC_COMM_WORLD, spec, together).interrupted);
  CHECK_FALSE(mergeSweep(PETSC_COMM_WORLD, spec.output.file).converged);
  stops = false;
  const SweepResult result = sweep(PETSC_COMM_WORLD, spec);
  CHECK((result.converged && result.computed == 2));
  for (const PointResult& point : result.points)
    CHECK_THAT(point.outcome.objective,
               WithinRel(newtonMinimum(z, point.penalty).objective, 1e-12));
  spec.model.name = "another";
  CHECK_THROWS_WITH(sweep(PETSC_COMM_WORLD, spec), ContainsSubstring("-model was \"stopper\""));
}

}  // namespace cosplit::test
