#include <fmt/format.h>

#include "cli/final_export.hpp"
#include "cli/job_options.hpp"
#include "cli/run_job.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

std::optional<Task> taskOf(const Arguments& arguments) {
  const std::optional<std::string> text = arguments.find("task");
  if (!text) return std::nullopt;
  if (const auto fields = split(*text, '/'); fields.size() == 2) {
    const std::int64_t index = parseCount(fields[0], "the I of -task I/N");
    const std::int64_t count = parseCount(fields[1], "the N of -task I/N", 1);
    if (index < count && count <= maxTasks) {
      return Task{static_cast<std::size_t>(index), static_cast<std::size_t>(count)};
    }
  }
  throw InputError(fmt::format("-task needs I/N with I from 0 to N-1 and N up to {}, not {}",
                               maxTasks, inQuotes(*text)));
}

Exit runSweepCommand(const Arguments& arguments) {
  return runJob(arguments, Purpose::sweep,
                {arguments.count("ranks_per_job", 1, 1), taskOf(arguments)});
}

}  // namespace

Command sweepCommand() {
  return {
      .name = "sweep",
      .summary = "solve a grid of (chi, mu), the points spread over the ranks",
      .usage = "[JOBFILE] [options]",
      .example = "-input z.csv -chi 0.01:10:log:32 -mu 1e-4,2e-3 -solver prs,drs -output grid.h5",
      .groups =
          jobOptionsAnd({{"Export", {exportOption()}},
                         {"Spreading",
                          {ranksPerJobOption(),
                           {"task", "I/N", "solve share I of N only, from 0, and do not merge"}}}}),
      .run = runSweepCommand,
      .interruptible = true,
      .usesRanks = true};
}

}  // namespace cosplit::cli
