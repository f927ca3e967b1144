#include "cli/run_job.hpp"

#include <fmt/core.h>

#include "cli/job_options.hpp"
#include "cli/print.hpp"
#include "cli/progress.hpp"
#include "cli/runtime.hpp"
#include "cli/summary.hpp"

namespace cosplit::cli {
namespace {

void describeWorkload(const Workload& workload, const Teams& teams) {
  constexpr double worthMentioning = 30;
  if (workload.pending == 0) {
    remark(fmt::format("nothing to compute: {} done", counted(workload.points, "point")));
    return;
  }
  const auto ranks = static_cast<std::size_t>(sizeOf(teams.group()));
  std::string line = fmt::format("computing {}", counted(workload.pending, "point"));
  if (workload.pending < workload.points)
    line += fmt::format(" ({} done before)", workload.points - workload.pending);
  line += fmt::format(" on {} of {}", counted(teams.count(), "group"), counted(ranks, "rank"));
  const double seconds = workload.predictedCost / static_cast<double>(ranks);
  if (seconds > worthMentioning)
    line += fmt::format("; theory predicts roughly {}", formatDuration(seconds));
  remark(line);
}

}  // namespace

Intervals intervalsOf(const Arguments& arguments) {
  const Intervals defaults;
  return {arguments.nonNegative("save_every", defaults.parts),
          arguments.nonNegative("checkpoint_every", defaults.checkpoints)};
}

Exit runJob(const Arguments& arguments, Purpose purpose, std::int64_t ranksPerJob,
            std::optional<Task> task) {
  if (!task) refuseUnjoinedTasks();
  const Teams teams(MPI_COMM_WORLD, ranksPerJob);
  SweepOptions options{
      .task = task, .overwrite = arguments.flag("overwrite"), .intervals = intervalsOf(arguments)};
  const Store store = storeOf(arguments);
  Assignment job;
  // The first group decomposes a dense operator, and the others then read what it has kept.
  const bool first = teams.index() == 0 || !arguments.has("operator");
  for (const bool turn : {first, !first}) {
    teams.inEach([&] {
      if (turn) job = setUpJob(teams.group(), arguments, store, purpose);
    });
  }

  std::optional<ProgressDisplay> display;
  options.starting = [&](const Workload& workload) {
    introduce(job);
    describeWorkload(workload, teams);
    display.emplace();
  };
  options.progress = [&](double share) { display->update(share); };
  const SweepOutcome outcome = runSweep(teams, job, store, options);
  display.reset();
  if (!isRoot()) return Exit::success;

  const Exit status = summarise(outcome.ledger, outcome.share);
  const std::string result = shellQuoted(store.result().string());
  printResult(task ? fmt::format("Task {} of {} is done. Gather all tasks with: cosplit merge {}\n",
                                 task->index, task->count, result)
                   : fmt::format("Result: {}\n", store.result().string()));
  return status;
}

}  // namespace cosplit::cli
