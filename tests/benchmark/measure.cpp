#include "measure.hpp"

#include <fmt/format.h>

#include <map>

#include "../unit/built_in.hpp"
#include "cli/runtime.hpp"
#include "kernels/instruction_set.hpp"
#include "petsc/comm.hpp"
#include "problems/synthetic.hpp"

namespace cosplit::benchmark {
namespace {

auto& measurements() {
  static std::map<std::string, void (*)(const Arguments&)> byName;
  return byName;
}

void listWidths(const Arguments& /*arguments*/) {
  for (const std::string& name : kernels::instructionSets()) {
    kernels::useInstructionSet(name);
    print(name, static_cast<double>(kernels::laneCount()));
  }
}

const Registered widths("widths", listWidths);

}  // namespace

Registered::Registered(const char* name, void (*measure)(const Arguments&)) noexcept {
  measurements()[name] = measure;
}

void print(const std::string& name, double value) {
  if (rankIn(PETSC_COMM_WORLD) == 0) fmt::print("{} {}\n", name, value);
}

double secondsOf(const std::function<void()>& work) {
  MPI_Barrier(PETSC_COMM_WORLD);
  const double start = MPI_Wtime();
  work();
  return maxOver(PETSC_COMM_WORLD, MPI_Wtime() - start);
}

double secondsPerIteration(Split& split, int blocks) {
  const std::int64_t before = split.outcome().iterations;
  const double seconds = secondsOf([&] {
    for (int block = 0; block < blocks; ++block) split.iterate();
  });
  return seconds / static_cast<double>(split.outcome().iterations - before);
}

Vector standardSignal(std::int64_t length) {
  return withNoise(createSteps(PETSC_COMM_WORLD, length, 50, 10, 0).values, 0.3, 0);
}

Problem standardProblem(Vec signal) {
  return test::BuiltIn(signal).at({0.7, 1e-4});
}

void startEndless(Split& split, Problem problem, const std::string& solver, Vec solution) {
  split.setProblem(std::move(problem));
  split.setType(solver);
  split.setTolerances({0, 0, neverIterations});
  split.start(solution);
  split.iterate();
}

}  // namespace cosplit::benchmark

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  using namespace cosplit;
  const benchmark::Arguments words(argv + 1, argv + argc);
  if (words.size() < 2 || !benchmark::measurements().contains(words[1])) {
    fmt::print(stderr, "This program serves tests/benchmark/run.sh; run that instead.\n");
    return 2;
  }
  cli::Runtime runtime(argv[0]);
  runtime.startPetsc({});
  if (words[0] != "widest") kernels::useInstructionSet(words[0]);
  benchmark::measurements()[words[1]]({words.begin() + 2, words.end()});
  return 0;
}
