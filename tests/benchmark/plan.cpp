#include "sweep/plan.hpp"

#include <algorithm>

#include "../unit/built_in.hpp"
#include "measure.hpp"
#include "sweep/grid.hpp"
#include "sweep/sweep_job.hpp"

namespace cosplit::benchmark {
namespace {

void measurePlan(const Arguments& /*arguments*/) {
  constexpr std::size_t workers = 256;
  SweepJob job;
  job.input = standardSignal(1 << 20);
  job.itemModel.model = test::BuiltIn(job.input).model;
  job.configure = [](Split&) {};
  job.header.axes = {{"prs"}, logarithmicAxis(0.01, 10, 100), logarithmicAxis(1e-4, 1e-1, 100)};
  job.header.contents.solutionShape = {1 << 20};
  predictCosts(job);
  double total = 0;
  double longest = 0;
  for (const std::vector<Unit>& share : planTasks(job.header, workers)) {
    double cost = 0;
    for (const Unit& unit : share) cost += costOf(job.header, unit);
    total += cost;
    longest = std::max(longest, cost);
  }
  print("efficiency", total / (workers * longest));
}

const Registered plan("plan", measurePlan);

}  // namespace
}  // namespace cosplit::benchmark
