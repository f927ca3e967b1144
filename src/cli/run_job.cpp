#include "cli/run_job.hpp"

#include <fmt/format.h>

#include "cli/final_export.hpp"
#include "cli/job_options.hpp"
#include "cli/print.hpp"
#include "cli/progress.hpp"
#include "cli/summary.hpp"
#include "petsc/memory.hpp"
#include "slurm/launch.hpp"

namespace cosplit::cli {
namespace {

void describeWorkload(const Workload& workload, const Teams& teams, double memory) {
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
  describeNeeds(memory, workload.disk);
}

Exit summariseRun(const StoredJob& job, const SweepOutcome& outcome) {
  const Exit status = summarise(outcome.ledger, outcome.share);
  if (const std::size_t loose = job.countLoosePoints(outcome.ledger); loose > 0) {
    printResult(fmt::format(
        "Warning: cosplit 0.1 certified {} here only against the data's offset or outliers, so "
        "the solution may be useless; add -overwrite to compute it again\n",
        counted(loose, "point")));
  }
  return status;
}

}  // namespace

void describeNeeds(double memory, double disk) {
  remark(fmt::format("that takes about {} of memory a rank, and {} of disk", formatBytes(memory),
                     formatBytes(disk)));
}

void introduce(const Header& header) {
  const auto& notes = header.notes;
  for (const std::string what : {"input", "position", "weights", "operator"}) {
    if (notes.contains(what + "_description")) remark("read " + notes.at(what + "_description"));
  }
  if (notes.contains("spacing")) {
    remark(fmt::format(
        "the spacing is {}{} (in the order z, y, x)", notes.at("spacing"),
        notes.contains("spacing_unit") ? " in " + inQuotes(notes.at("spacing_unit")) : ""));
  }
  if (notes.contains("noise")) remark("the deviation of the noise is " + notes.at("noise"));
  if (notes.contains("loss_scale")) remark("the loss turns linear at " + notes.at("loss_scale"));
  if (notes.contains("score_reason")) {
    remark(fmt::format("{} by {}, since {}", header.contents.search ? "searching" : "choosing",
                       toString(header.contents.score), notes.at("score_reason")));
  }
  if (notes.contains("caution")) remark(notes.at("caution"));
  for (const std::string_view warning : warningsOf(header))
    remark(fmt::format("warning: {}", warning));
}

Exit runJob(const Arguments& arguments, Purpose purpose, const Spreading& spreading) {
  const std::optional<Task>& task = spreading.task;
  refuseUnjoinedTasks();
  JobSpec spec = specOf(arguments);
  std::optional<FinalExport> finalExport;
  if (arguments.has("export")) finalExport.emplace(arguments, spec);
  StoredJob job(MPI_COMM_WORLD, spec, purpose, spreading);
  const Store& store = job.store();
  if (finalExport) finalExport->requireFit(store, job.sweepJob().header);
  std::optional<ProgressDisplay> display;
  std::size_t size = 0;
  const auto starting = [&](const Workload& workload) {
    const Axes& axes = job.sweepJob().header.axes;
    const bool widened = display && axes.size() > size;
    size = axes.size();
    display.reset();
    if (widened) {
      remark(
          fmt::format("the best point lay on the edge, so the grid now spans chi {:g} to {:g} and "
                      "mu {:g} to {:g}",
                      std::ranges::min(axes.chi), std::ranges::max(axes.chi),
                      std::ranges::min(axes.mu), std::ranges::max(axes.mu)));
    } else {
      introduce(job.sweepJob().header);
    }
    describeWorkload(workload, job.teams(), job.sweepJob().memory);
    display.emplace();
  };
  const SweepOutcome outcome = job.run(starting, [&](double share) { display->update(share); });
  display.reset();

  Exit status = Exit::success;
  onRoot(MPI_COMM_WORLD, [&] { status = summariseRun(job, outcome); });
  if (task) {
    printResult(fmt::format("Task {} of {} is done. Gather all tasks with: cosplit merge {}\n",
                            task->index, task->count, shellQuoted(store.result().string())));
  } else if (!finalExport || finalExport->keepsResult()) {
    printResult(fmt::format("Result: {}\n", store.result().string()));
  }
  if (!finalExport) return status;
  status = std::max(status, finalExport->write(store, status == Exit::success));
  printResult(fmt::format("Solution: {}\n", finalExport->file().string()));
  return status;
}

}  // namespace cosplit::cli
