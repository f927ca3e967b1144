#include "sweep/status.hpp"

#include <fmt/format.h>

#include "cli/command.hpp"
#include "cli/print.hpp"
#include "slurm/overview.hpp"

namespace cosplit::cli {
namespace {

Exit runStatusCommand(const Arguments& arguments) {
  const Store store(arguments.operands[0]);
  // Slurm first, so that a task that ends in between does not look failed.
  Queue queue(store.result());
  std::string unknown;
  try {
    queue.refresh();
  } catch (const SystemError& error) {
    unknown = fmt::format("  jobs         unknown: {}\n", error.what());
  }
  Inventory inventory = takeInventory(store, Verify::size);
  if (inventory.headers.empty() && !queue.jobs().empty() && inventory.resultFault.empty()) {
    std::vector<std::size_t> all;
    for (const QueuedJob& job : queue.jobs())
      all.insert(all.end(), job.tasks.begin(), job.tasks.end());
    std::ranges::sort(all);
    printResult(fmt::format("{}: no task has begun\n{}", store.result().string(),
                            unknown.empty() ? QueueOverview(queue, all).text : unknown));
    return Exit::success;
  }
  const Ledger ledger = ledgerOf(inventory, store);
  const Tally tally = tallyOf(ledger);
  const std::string name = store.result().string();
  std::string text =
      fmt::format("{}: {}\n  done         {}\n  unconverged  {} of those\n  pending      {}\n",
                  name, counted(ledger.records.size(), "point"),
                  tally.converged + tally.unconverged, tally.unconverged, tally.pending);
  for (const Damage& damage : inventory.damaged) {
    text += fmt::format("  damaged      {}: {}\n", damage.path.string(), damage.cause);
  }
  const Remainder remainder = tally.pending > 0 ? remainderOf(ledger) : Remainder();
  const QueueOverview jobs(queue, remainder.tasks);
  if (tally.pending > 0) {
    text += fmt::format("  time left    {}\n", remainder.seconds
                                                   ? "about " + formatDuration(*remainder.seconds)
                                                   : "unknown until a point is done");
    text += fmt::format("  task numbers {} (of {}) have pending points\n",
                        toRanges(remainder.tasks), ledger.header.tasks);
  }
  text += unknown.empty() ? jobs.text : unknown;
  if (!jobs.coversPending)
    text += "To compute what is pending and not queued, run the same command again.\n";
  const std::size_t parts = inventory.sources.size() - (inventory.hasResult ? 1 : 0);
  if (parts > 0 && !jobs.merges) {
    text += fmt::format("{} not yet in the result; gather with: cosplit merge {}\n",
                        counted(parts, "part"), shellQuoted(name));
  }
  printResult(text);
  return Exit::success;
}

}  // namespace

Command statusCommand() {
  return {.name = "status",
          .summary = "show how far a sweep is; safe while it runs",
          .usage = "RESULT",
          .example = "grid.h5",
          .groups = {},
          .run = runStatusCommand,
          .operand = "the -output of a sweep",
          .rootOnly = true};
}

}  // namespace cosplit::cli
