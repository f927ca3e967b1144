#include "cli/final_export.hpp"
#include "cli/job_options.hpp"
#include "cli/run_job.hpp"

namespace cosplit::cli {
namespace {

Exit runSolveCommand(const Arguments& arguments) {
  return runJob(arguments, Purpose::solve, {.ranksPerJob = sizeOf(MPI_COMM_WORLD)});
}

}  // namespace

Command solveCommand() {
  return {.name = "solve",
          .summary = "solve at one (chi, mu), given or searched for, with all ranks together",
          .usage = "[JOBFILE] [options]",
          .example = "-input z.csv -export x.csv",
          .groups = jobOptionsAnd({{"Export", {exportOption()}}}),
          .run = runSolveCommand,
          .interruptible = true,
          .usesRanks = true};
}

}  // namespace cosplit::cli
