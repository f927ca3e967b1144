#include <fmt/format.h>

#include <algorithm>

#include "cli/help.hpp"
#include "cli/print.hpp"
#include "cli/resolve.hpp"
#include "cli/runtime.hpp"
#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "petsc/interrupt.hpp"

namespace cosplit::cli {
namespace {

bool asksFor(const Words& words, std::initializer_list<std::string_view> spellings) {
  const auto end = std::ranges::find(words, "--");
  return std::find_first_of(words.begin(), end, spellings.begin(), spellings.end()) != end;
}

bool asksForHelp(const Words& words) {
  return asksFor(words, {"-help", "--help", "-h"});
}

Exit dispatch(Words words, Runtime& runtime) {
  if (words.empty()) throw InputError("name a command; cosplit -help lists them");
  if (words[0] == "help") {
    words.erase(words.begin());
    words.emplace_back("-help");
  }
  if (asksForHelp(words)) {
    printResult(words[0].starts_with('-') ? generalHelp() : helpOf(findCommand(words[0])));
    return Exit::success;
  }
  if (asksFor(words, {"-version", "--version"})) {
    printResult(versionText());
    return Exit::success;
  }
  const Command& command = findCommand(words[0]);
  Arguments arguments;
  agree(MPI_COMM_WORLD, [&] {
    arguments = resolveArguments(command, {words.begin() + 1, words.end()});
  });
  runtime.startPetsc(arguments.petsc);
  adoptFromPetsc(command, arguments);
  if (command.rootOnly) return fromRoot(MPI_COMM_WORLD, [&] { return command.run(arguments); });
  Exit status = command.run(arguments);
  broadcast(MPI_COMM_WORLD, status);
  return status;
}

// Other ranks may not have met this error, so it aborts them too.
Exit failAlone(const char* cause) {
  fmt::print(stderr, "cosplit: error: {}\n", cause);
  if (sizeOf(MPI_COMM_WORLD) > 1) MPI_Abort(MPI_COMM_WORLD, static_cast<int>(Exit::systemFailure));
  return Exit::systemFailure;
}

Exit runReporting(const Words& words, Runtime& runtime) {
  try {
    return dispatch(words, runtime);
  } catch (const Interrupted&) {
    remark("interrupted; the finished work is saved, and the same command goes on from there");
    return Exit::interrupted;
  } catch (const InputError& error) {
    remark(fmt::format("error: {}", error.what()));
    return Exit::badInput;
  } catch (const Error& error) {
    remark(fmt::format("error: {}", error.what()));
    return Exit::systemFailure;
  } catch (const std::bad_alloc&) {
    return failAlone("out of memory; use more ranks or larger nodes");
  } catch (const std::exception& error) {
    return failAlone(error.what());
  }
}

}  // namespace
}  // namespace cosplit::cli

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape)
  using namespace cosplit;
  const Words words(argv + 1, argv + argc);
  bool usesRanks = false;
  for (const cli::Command& command : cli::commands()) {
    if (words.empty() || words[0] != command.name) continue;
    // Before MPI starts, which takes a while.
    if (command.interruptible) catchInterrupts();
    usesRanks = command.usesRanks && !cli::asksForHelp(words);
  }
  cli::Runtime runtime(argv[0], usesRanks);
  return static_cast<int>(cli::runReporting(words, runtime));
}
