#include "cosplit/job.hpp"
#include "io/input.hpp"
#include "measure.hpp"

namespace cosplit::benchmark {
namespace {

// The solves alone: neither the set-up of each item's model, nor scores, nor files.
// Arguments: a file with a signal in each row, and the values of χ and of μ.
void measureBareSolves(const Arguments& arguments) {
  Input input(PETSC_COMM_WORLD, {arguments.at(0)}, Missing::refuse, {.given = "nx"});
  input.load();
  JobSpec spec;
  spec.set("chi", arguments.at(1));
  spec.set("mu", arguments.at(2));
  double seconds = 0;
  for (std::size_t item = 0; item < input.items(); ++item) {
    const Array signal = input.item(item);
    spec.input.values = signal.values;
    const Job job(PETSC_COMM_WORLD, spec);
    const Vector solution = duplicate(signal.values);
    Split split(PETSC_COMM_WORLD);
    seconds += secondsOf([&] {
      for (const double chi : spec.grid.chi) {
        for (const double mu : spec.grid.mu) {
          split.setProblem(job.model().at({chi, mu}));
          split.solve(solution);
        }
      }
    });
  }
  print("seconds", seconds);
}

const Registered bare("bare_solves", measureBareSolves);

}  // namespace
}  // namespace cosplit::benchmark
