#include <fmt/format.h>
#include <fmt/ranges.h>

#include "cli/command.hpp"
#include "cli/print.hpp"
#include "cosplit/error.hpp"
#include "slurm/queue.hpp"
#include "store/store.hpp"

namespace cosplit::cli {
namespace {

Exit runCancelCommand(const Arguments& arguments) {
  const Store store(arguments.operands[0]);
  const std::string name = shellQuoted(store.result().string());
  Queue queue(store.result());
  if (queue.jobs().empty())
    throw InputError(fmt::format("cosplit submit has queued no job for {}", name));
  queue.refresh();
  const Words ids = queue.cancelAll();
  printResult(ids.empty() ? "No job of this sweep is waiting or running.\n"
                          : fmt::format("Cancelled job {}. The finished points are kept; gather "
                                        "them with: cosplit merge {}\n",
                                        fmt::join(ids, ", "), name));
  return Exit::success;
}

}  // namespace

Command cancelCommand() {
  return {.name = "cancel",
          .summary = "end the Slurm jobs of a sweep, and keep its finished points",
          .usage = "RESULT",
          .example = "grid.h5",
          .groups = {},
          .run = runCancelCommand,
          .operand = "the -output of a sweep",
          .rootOnly = true};
}

}  // namespace cosplit::cli
