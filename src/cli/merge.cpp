#include "store/merge.hpp"

#include <fmt/format.h>

#include "cli/print.hpp"
#include "cli/summary.hpp"
#include "petsc/interrupt.hpp"

namespace cosplit::cli {
namespace {

Exit runMergeCommand(const Arguments& arguments) {
  const Store store(arguments.operands[0]);
  try {
    requireIntactResult(store);
    const Exit status = summarise(merge(store));
    printResult(fmt::format("Result: {}\n", store.result().string()));
    return status;
  } catch (const Interrupted&) {
    remark("interrupted; nothing is lost, and the same command goes on from there");
    return Exit::interrupted;
  }
}

}  // namespace

Command mergeCommand() {
  return {.name = "merge",
          .summary = "gather the finished points of a sweep into its result file",
          .usage = "RESULT",
          .example = "grid.h5",
          .groups = {},
          .run = runMergeCommand,
          .operand = "the -output of a sweep",
          .interruptible = true,
          .rootOnly = true};
}

}  // namespace cosplit::cli
