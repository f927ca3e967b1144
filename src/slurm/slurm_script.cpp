#include "slurm/slurm_script.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>

#include "cosplit/error.hpp"
#include "slurm/queue.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

// No user's text stands on an #SBATCH line, whose quoting is not the shell's.
constexpr std::string_view head = R"(#!/bin/bash
#SBATCH --job-name={name}
#SBATCH --ntasks={ranks}
{time}#SBATCH --open-mode=append
#SBATCH --requeue
#SBATCH --signal=B:USR1@{warning}
#
)";

constexpr std::string_view ofTask =
    R"(# One of the {tasks} tasks of a cosplit sweep. It computes what its share still lacks.
# The argument is the number of the task at array index 0.

task=$((${{1:-0}} + SLURM_ARRAY_TASK_ID))
command=(
  {launcher}{program} sweep
{options}  -task "$task/{tasks}"
)
)";

constexpr std::string_view tail = R"(
# By this link, cosplit status finds the log under any --output or --error.
log=$(readlink /proc/$$/fd/2)
mkdir -p {folder}/logs
ln -sfn "$log" {folder}/logs/"${{SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}}_${{SLURM_ARRAY_TASK_ID:-0}}"
# cosplit creates the first file when it saves work. The second counts the tries in a row without.
export COSPLIT_SAVED={folder}/saved-$SLURM_JOB_ID
# After sbatch --export=NONE, srun would not hand it on.
export SLURM_EXPORT_ENV=ALL
idle={folder}/idle-$SLURM_JOB_ID
tries=$(cat "$idle" 2> /dev/null)
rm -f "$COSPLIT_SAVED"

# Slurm warns this shell before the time limit; the ranks then save their work and exit with 75.
warned=false
trap 'warned=true; kill -USR1 "$run"' USR1
# On scancel Slurm signals the ranks itself. Staying alive gives them the time to save.
trap : TERM
"${{command[@]}}" &
run=$!
# A signal ends a wait early.
while kill -0 "$run" 2> /dev/null; do wait "$run"; done
wait "$run"
status=$?

if [[ -e $COSPLIT_SAVED ]]; then tries=0; else tries=$((tries + 1)); fi
rm -f "$COSPLIT_SAVED" "$idle"
# Above 128, the warning came while the ranks were still starting.
if $warned && ((status == 75 || status > 128)); then
  if ((tries < 3)); then
    echo "$tries" > "$idle"
    scontrol requeue "${{SLURM_ARRAY_JOB_ID:-$SLURM_JOB_ID}}${{SLURM_ARRAY_TASK_ID:+_$SLURM_ARRAY_TASK_ID}}"
  else
    echo "cosplit: error: $tries tries in a row saved nothing before the time limit; give it more time" >&2
  fi
fi
exit "$status"
)";

std::string scriptAround(const std::string& middle, const SlurmJob& job, std::string_view name) {
  return fmt::format(
             head, fmt::arg("name", name), fmt::arg("ranks", job.ranks),
             fmt::arg("time", job.timeLimit ? "#SBATCH --time=" + *job.timeLimit + "\n" : ""),
             fmt::arg("warning", job.warningSeconds)) +
         middle +
         fmt::format(tail, fmt::arg("folder", shellQuoted(slurmFolder(job.result).string())));
}

}  // namespace

std::string sweepScript(const SlurmJob& job) {
  std::string options;
  for (const Words& option : job.options) options += fmt::format("  {}\n", shellQuoted(option));
  return scriptAround(
      fmt::format(
          ofTask, fmt::arg("tasks", job.tasks),
          fmt::arg("program", shellQuoted(job.program.string())), fmt::arg("options", options),
          fmt::arg("launcher", job.launcher.empty() ? "" : shellQuoted(job.launcher) + " ")),
      job, "cosplit");
}

std::string mergeScript(const SlurmJob& job, std::int64_t minutes) {
  SlurmJob alone = job;
  alone.ranks = 1;
  alone.timeLimit.reset();
  alone.warningSeconds = std::min(job.warningSeconds, usualWarning(60 * minutes));
  return scriptAround(
      fmt::format("# Gathers the finished points of a cosplit sweep into its result "
                  "file.\n\ncommand=({})\n",
                  shellQuoted({job.program.string(), "merge", job.result.string()})),
      alone, "cosplit-merge");
}

std::int64_t usualWarning(std::int64_t secondsAllowed) {
  return std::clamp<std::int64_t>(secondsAllowed / 4, 1, 60);
}

std::int64_t secondsOfTimeLimit(const std::string& text) {
  static const std::regex form(R"((?:(\d{1,4})-)?(\d{1,6})(?::(\d{1,4}))?(?::(\d{1,4}))?)");
  std::smatch fields;
  std::int64_t seconds = 0;
  if (text.size() < 32 && std::regex_match(text, fields, form)) {
    const auto at = [&](std::size_t i) { return fields[i].matched ? std::stol(fields[i]) : 0; };
    // With days or with three fields it begins with hours, otherwise with minutes.
    seconds = fields[1].matched || fields[4].matched
                  ? ((at(1) * 24 + at(2)) * 60 + at(3)) * 60 + at(4)
                  : at(2) * 60 + at(3);
  }
  if (seconds > 0) return seconds;
  throw InputError(
      fmt::format("-time needs minutes, H:MM:SS or D-H:MM:SS, not {}", inQuotes(text)));
}

}  // namespace cosplit
