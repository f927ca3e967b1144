// The batch scripts of a sweep.
#pragma once

#include <optional>

#include "io/system/file.hpp"
#include "io/system/process.hpp"

namespace cosplit {

struct SlurmJob {
  Path program{};
  /// The options of `cosplit sweep`, each with its value, and with absolute paths.
  std::vector<Words> options{};
  Path result{};
  std::size_t tasks = 1;
  std::int64_t ranks = 1;  ///< of each task
  /// What starts the ranks; empty runs the program itself.
  Words launcher{};
  /// As sbatch takes it.
  std::optional<std::string> timeLimit{};
  std::int64_t warningSeconds = 60;
};

/// Runs one task. Its argument is the number of the task at array index 0.
std::string sweepScript(const SlurmJob& job);

std::string mergeScript(const SlurmJob& job, std::int64_t minutes);

/// How many seconds before that limit a job is told to save its work.
std::int64_t usualWarning(std::int64_t secondsAllowed);

/// Throws InputError unless `text` is a time as sbatch takes it.
std::int64_t secondsOfTimeLimit(const std::string& text);

}  // namespace cosplit
