#pragma once

#include "cli/arguments.hpp"

namespace cosplit::cli {

enum class Exit : std::uint8_t {
  success = 0,
  systemFailure = 1,
  badInput = 2,
  unconverged = 3,
  interrupted = 75,
};

struct OptionGroup {
  std::string_view title;
  std::vector<Option> options;
};

struct Command {
  std::string_view name;
  std::string_view summary;
  /// What follows "cosplit NAME" in the help, and an example of that.
  std::string_view usage;
  std::string_view example;
  std::vector<OptionGroup> groups;
  /// Called with PETSc running, on every rank unless `rootOnly`.
  Exit (*run)(const Arguments&);
  /// What its one operand is, for messages; empty if its operands are job files.
  std::string_view operand{};
  /// Whether it saves its work on a signal, instead of dying.
  bool interruptible = false;
  /// Whether it takes words after a lone "--".
  bool passesOn = false;
  /// Whether several ranks share its work.
  bool usesRanks = false;
  /// Whether rank 0 runs it alone. The others wait for its status or its error.
  bool rootOnly = false;

  [[nodiscard]] const Option* find(std::string_view option) const;
};

Command solveCommand();
Command sweepCommand();
Command submitCommand();
Command statusCommand();
Command cancelCommand();
Command mergeCommand();
Command reportCommand();
Command exportCommand();
Command ratesCommand();
Command generateCommand();

const std::vector<Command>& commands();

/// Throws InputError, with the nearest name.
const Command& findCommand(std::string_view name);

}  // namespace cosplit::cli
