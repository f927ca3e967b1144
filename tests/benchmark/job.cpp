#include "cosplit/job.hpp"

#include "io/input.hpp"
#include "job/fit.hpp"
#include "measure.hpp"

namespace cosplit::benchmark {
namespace {

// The arguments are options of the command line, each with its value.
JobSpec specOf(const Arguments& arguments) {
  JobSpec spec;
  for (std::size_t i = 0; i < arguments.size(); i += 2)
    spec.set(arguments[i].substr(1), arguments.at(i + 1));
  return spec;
}

// From reading the input to the solution, with the default history.
void measureJob(const Arguments& arguments) {
  Outcome outcome;
  const double seconds =
      secondsOf([&] { outcome = Job(PETSC_COMM_WORLD, specOf(arguments)).solve().outcome; });
  print("seconds", converged(outcome.reason) ? seconds : unbounded);
  print("iterations", static_cast<double>(outcome.iterations));
}

// From an array in memory to the solution, at its best of two.
void measureFit(const Arguments& arguments) {
  JobSpec spec = specOf(arguments);
  const Array data = readArray(PETSC_COMM_WORLD, {spec.input.file});
  spec.input = {.values = data.values, .shape = data.shape};
  const auto once = [&] { return secondsOf([&] { fit(PETSC_COMM_WORLD, spec, nullptr); }); };
  print("seconds", std::min(once(), once()));
}

void measureIteration(const Arguments& arguments) {
  const Job job(PETSC_COMM_WORLD, specOf(arguments));
  Problem problem = job.model().at({job.grid().chi.front(), job.grid().mu.front()});
  const Vector solution = duplicate(problem.start);
  Split split(PETSC_COMM_WORLD);
  startEndless(split, std::move(problem), "auto", solution);
  print("iteration", secondsPerIteration(split, 2));
}

const Registered whole("job", measureJob);
const Registered inMemory("fit", measureFit);
const Registered iteration("job_iteration", measureIteration);

}  // namespace
}  // namespace cosplit::benchmark
