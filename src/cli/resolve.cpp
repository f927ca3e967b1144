#include "cli/resolve.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cli/job_file.hpp"
#include "cosplit/error.hpp"
#include "cosplit/handle.hpp"
#include "petsc/options.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

using namespace std::string_view_literals;

// PETSc has no list of its options, so a misspelt one could not be told from one that it reads
// late.
constexpr std::array petscSwitches{"options_left"sv,    "options_view"sv,   "memory_view"sv,
                                   "malloc_debug"sv,    "malloc_dump"sv,    "skip_petscrc"sv,
                                   "on_error_abort"sv,  "fp_trap"sv,        "log_sync"sv,
                                   "log_view_memory"sv, "get_total_flops"sv};
constexpr std::array petscOptionsWithValue{"log_view"sv, "log_trace"sv, "info"sv,
                                           "start_in_debugger"sv, "on_error_attach_debugger"sv};

bool isForPetsc(std::string_view name) {
  return std::ranges::count(petscSwitches, name) + std::ranges::count(petscOptionsWithValue, name) >
         0;
}

std::vector<std::string_view> switchesOf(const Command& command) {
  std::vector<std::string_view> switches(petscSwitches.begin(), petscSwitches.end());
  for (const OptionGroup& group : command.groups) {
    for (const Option& option : group.options) {
      if (option.value.empty()) switches.push_back(option.name);
    }
  }
  return switches;
}

std::vector<Given> readJobFile(const std::string& path) {
  requireReadable(path);
  try {
    std::vector<Given> options = parseJobFile(MappedFile(path).bytes());
    for (Given& option : options) option.source = path;
    return options;
  } catch (const InputError& error) {
    const bool namedAsJob =
        path.ends_with(".yaml") || path.ends_with(".yml") || path.ends_with(".options");
    throw InputError(fmt::format("the job file {}: {}{}", path, error.what(),
                                 namedAsJob ? "" : " (data goes after -input)"));
  }
}

[[noreturn]] void refuseUnknown(const Command& command, const Given& option) {
  const std::string where = option.source.empty() ? "" : " in " + option.source;
  Words names(petscOptionsWithValue.begin(), petscOptionsWithValue.end());
  for (const OptionGroup& group : command.groups) {
    for (const Option& known : group.options) names.emplace_back(known.name);
  }
  for (const Command& other : commands()) {
    if (other.find(option.name) == nullptr) continue;
    throw InputError(
        fmt::format("-{}{} is an option of cosplit {}, not of {}; see cosplit {} -help",
                    option.name, where, other.name, command.name, command.name));
  }
  throw InputError(fmt::format("unknown option {}{}; did you mean -{}?",
                               inQuotes("-" + option.name), where, nearest(option.name, names)));
}

void adopt(const Command& command, Given option, Arguments& arguments) {
  if (option.name == "split_type") option.name = "solver";
  const bool takesJob = command.operand.empty() && command.find("solver") != nullptr;
  const bool inner = takesJob && isForInnerSolver(option.name);
  if (inner) arguments.inner[option.name] = option.value;
  if (inner || isForPetsc(option.name)) {
    arguments.petsc.push_back("-" + option.name);
    if (!option.value.empty()) arguments.petsc.push_back(option.value);
    return;
  }
  const Option* known = command.find(option.name);
  if (known == nullptr) {
    // One job file serves solve, sweep and submit.
    if (!option.source.empty() && takesJob && findCommand("submit").find(option.name) != nullptr)
      return;
    refuseUnknown(command, option);
  }
  if (option.value.empty() && !known->value.empty()) {
    throw InputError(fmt::format("-{} needs a value: {}", option.name, known->value));
  }
  option.value = anchored(*known, option.value, Path(option.source).parent_path());
  arguments.set(option.name, option.value);
}

void refuseStray(const Command& command, const std::string& word) {
  throw InputError(fmt::format(
      "{} belongs to no option{}; see cosplit {} -help", inQuotes(word),
      command.operand.empty() ? ", and is no job file after the command" : "", command.name));
}

Words jobFilesOf(const Command& command, const Words& words, Tokens& tokens) {
  Words files;
  if (command.operand.empty()) {
    for (const std::string& operand : std::exchange(tokens.operands, {})) {
      if (operand != words.front()) refuseStray(command, operand);
      files.push_back(operand);
    }
  } else if (tokens.operands.size() != 1) {
    if (!tokens.operands.empty()) refuseStray(command, tokens.operands[1]);
    throw InputError(fmt::format("cosplit {0} needs {1}, as in: cosplit {0} {2}", command.name,
                                 command.operand, command.example));
  }
  std::erase_if(tokens.options, [&](const Given& option) {
    if (option.name != "options_file" && option.name != "options_file_yaml") return false;
    if (option.value.empty()) throw InputError("-options_file needs a value: FILE");
    files.push_back(option.value);
    return true;
  });
  return files;
}

}  // namespace

std::string anchored(const Option& option, const std::string& value, const Path& folder) {
  const std::optional<std::size_t> start =
      option.findPath != nullptr ? option.findPath(value) : std::nullopt;
  return start ? value.substr(0, *start) + (folder / value.substr(*start)).string() : value;
}

Arguments resolveArguments(const Command& command, const Words& words) {
  Tokens tokens = tokenise(words, switchesOf(command));
  if (!tokens.passedOn.empty() && !command.passesOn) refuseStray(command, tokens.passedOn[0]);
  Arguments arguments;
  for (const std::string& file : jobFilesOf(command, words, tokens)) {
    for (Given& option : readJobFile(file)) adopt(command, std::move(option), arguments);
  }
  for (Given& option : tokens.options) adopt(command, std::move(option), arguments);
  arguments.operands = std::move(tokens.operands);
  arguments.passedOn = std::move(tokens.passedOn);
  return arguments;
}

void adoptFromPetsc(const Command& command, Arguments& arguments) {
  for (const OptionGroup& group : command.groups) {
    for (const Option& option : group.options) {
      const std::optional<std::string> inherited = findOption(std::string(option.name));
      const std::string name(option.name == "split_type" ? "solver" : option.name);
      if (inherited && !arguments.has(name)) arguments.set(name, *inherited);
    }
  }
}

}  // namespace cosplit::cli
