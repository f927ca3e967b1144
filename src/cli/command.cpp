#include "cli/command.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cosplit/error.hpp"
#include "text/text.hpp"

namespace cosplit::cli {

const Option* Command::find(std::string_view option) const {
  for (const OptionGroup& group : groups) {
    const auto found = std::ranges::find(group.options, option, &Option::name);
    if (found != group.options.end()) return &*found;
  }
  return nullptr;
}

const std::vector<Command>& commands() {
  static const std::vector<Command> all{
      solveCommand(), sweepCommand(),  submitCommand(), statusCommand(), cancelCommand(),
      mergeCommand(), reportCommand(), exportCommand(), ratesCommand(),  generateCommand()};
  return all;
}

const Command& findCommand(std::string_view name) {
  Words names;
  for (const Command& command : commands()) {
    if (command.name == name) return command;
    names.emplace_back(command.name);
  }
  if (name.starts_with('-')) {
    throw InputError(
        "a command comes first, as in cosplit sweep -input ...; cosplit -help lists them");
  }
  throw InputError(fmt::format("unknown command {}; did you mean {}? cosplit -help lists them",
                               inQuotes(name), nearest(name, names)));
}

}  // namespace cosplit::cli
