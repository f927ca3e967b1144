#include "slurm/slurm_script.hpp"

#include <fmt/core.h>

#include <regex>

#include "cosplit/error.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

// No user's text stands on an #SBATCH line, whose quoting is not the shell's.
std::string commonDirectives(const SlurmJob& job, std::string_view name, std::int64_t ranks) {
  return fmt::format(
      "#!/bin/bash\n#SBATCH --job-name={}\n#SBATCH --ntasks={}\n{}#SBATCH --open-mode=append\n",
      name, ranks, job.timeLimit ? "#SBATCH --time=" + *job.timeLimit + "\n" : "");
}

constexpr std::string_view sweepBody = R"(#SBATCH --requeue
#SBATCH --signal=B:USR1@{warning}
#
# One of the {tasks} tasks of a cosplit sweep. It computes what its share still lacks.
# The argument is the number of the task at array index 0.

task=$((${{1:-0}} + SLURM_ARRAY_TASK_ID))
command=(
  {program} sweep
{options}  -task "$task/{tasks}"
)

# Slurm warns this shell before the time limit; the ranks then save their work and exit with 75.
warned=false
trap 'warned=true; kill -USR1 "$run"' USR1
# On scancel Slurm signals the ranks itself. Staying alive gives them the time to save.
trap : TERM

{launcher}"${{command[@]}}" &
run=$!
# A signal ends a wait early.
while kill -0 "$run" 2> /dev/null; do wait "$run"; done
wait "$run"
status=$?

# Above 128, the warning came while the ranks were still starting.
if $warned && ((status == 75 || status > 128)); then
  scontrol requeue "${{SLURM_ARRAY_JOB_ID}}_$SLURM_ARRAY_TASK_ID"
fi
exit "$status"
)";

}  // namespace

std::string sweepScript(const SlurmJob& job) {
  std::string options;
  for (const Words& option : job.options) options += fmt::format("  {}\n", shellQuoted(option));
  return commonDirectives(job, "cosplit", job.ranks) +
         fmt::format(
             sweepBody, fmt::arg("warning", job.warningSeconds), fmt::arg("tasks", job.tasks),
             fmt::arg("program", shellQuoted(job.program.string())), fmt::arg("options", options),
             fmt::arg("launcher", job.launcher.empty() ? "" : shellQuoted(job.launcher) + " "));
}

std::string mergeScript(const SlurmJob& job) {
  return commonDirectives(job, "cosplit-merge", 1) +
         fmt::format(
             "#\n# Gathers the finished points of a cosplit sweep into its result file.\n\nexec "
             "{}\n",
             shellQuoted({job.program.string(), "merge", job.result.string()}));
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
