#include <fmt/format.h>

#include <cstdlib>

#include "cli/command.hpp"
#include "cli/print.hpp"
#include "store/admission.hpp"
#include "store/merge.hpp"
#include "store/own_files.hpp"

namespace cosplit::cli {
namespace {

// Beside the program, both in the build folder and once installed.
Path reportProgram() {
  Path folder =
      (std::filesystem::read_symlink("/proc/self/exe").parent_path() / COSPLIT_REPORT_FROM_PROGRAM)
          .lexically_normal();
  if (!std::filesystem::exists(folder / "__main__.py"))
    throw SystemError("the report is missing from " + folder.string() + "; install cosplit again");
  return folder;
}

// A system's packages serve its own interpreter, which need not be the first on the PATH.
std::string findPython() {
  if (const char* chosen = std::getenv("COSPLIT_PYTHON")) return chosen;
  const std::string test =
      "import importlib.util as u; raise SystemExit(not all(map(u.find_spec, ['h5py', "
      "'matplotlib'])))";
  for (const char* candidate : {"python3", "/usr/bin/python3"}) {
    const std::optional<Completed> tried = runProgram({candidate, "-c", test});
    if (tried && tried->status == 0) return candidate;
  }
  return "python3";  // the report then says what to install
}

Exit runReportCommand(const Arguments& arguments) {
  const Store store(arguments.operands[0]);
  if (const auto output = arguments.find("output"); output && arguments.flag("overwrite")) {
    refuseResultAt(*output);
    for (const Header& header : storedHeaders(store)) refuseInputAt(*output, store, header);
  }
  requireIntactResult(store);
  if (!store.files("part").empty() || !store.files("job").empty()) {
    remark("merging the finished points first");
    merge(store);
  }
  Words command{findPython(), "-B", reportProgram().string()};
  for (const auto& [name, value] : arguments.all()) {
    if (name != "overwrite") command.push_back(fmt::format("--{}={}", name, value));
  }
  if (arguments.flag("overwrite")) command.emplace_back("--overwrite");
  command.insert(command.end(), {"--", store.result().string()});
  const std::optional<Completed> completed = runProgram(command, {.captures = false});
  if (!completed) {
    throw SystemError(fmt::format(
        "the report needs Python 3 with h5py and Matplotlib, and there is no {}; on Debian install "
        "python3-h5py and python3-matplotlib",
        command[0]));
  }
  if (completed->status == 0) return Exit::success;
  return completed->status == static_cast<int>(Exit::badInput) ? Exit::badInput
                                                               : Exit::systemFailure;
}

}  // namespace

Command reportCommand() {
  return {
      .name = "report",
      .summary = "draw a result as one self-contained HTML page",
      .usage = "RESULT [options]",
      .example = "grid.h5 -output grid.html",
      .groups = {{"Options",
                  {{"output", "FILE", "the page (the result's name with .html)", wholePath},
                   {"figures", "FOLDER", "also write each figure there as PNG and PDF", wholePath},
                   {"item", "NAME|N",
                    "of a batch, the one to draw; N counts from 0 (the first that is solved)"},
                   {"overwrite", "", "replace a file that is not an earlier report"}}}},
      .run = runReportCommand,
      .operand = "a result file",
      .rootOnly = true};
}

}  // namespace cosplit::cli
