// Other programs, run without a shell, so that every argument stays text.
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace cosplit {

using Words = std::vector<std::string>;

/// Notes the environment that children will get. Call it before MPI starts, which adds variables
/// that would tie a child to this process.
void rememberEnvironment();

struct Completed {
  int status = 0;
  std::string output;  ///< standard output and standard error, if they were captured
};

struct RunOptions {
  /// If not, it writes where this process does.
  bool captures = true;
  /// Says of a variable's name whether the program must not get it.
  std::function<bool(std::string_view)> withholds{};
  /// Once it prints this, it is ended.
  std::string_view hopeless{};
};

/// Runs a program from the PATH and waits for it. Nothing if there is no such program.
std::optional<Completed> runProgram(const Words& command, const RunOptions& options = {});

/// The words between the spaces of `text`.
Words wordsOf(std::string_view text);

/// The word as a POSIX shell must be given it to read it back unchanged.
std::string shellQuoted(const std::string& word);
std::string shellQuoted(const Words& words);

}  // namespace cosplit
