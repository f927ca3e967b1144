#include <fmt/format.h>

#include <algorithm>

#include "cli/job_options.hpp"
#include "cli/print.hpp"
#include "cli/resolve.hpp"
#include "cli/run_job.hpp"
#include "cli/spreading.hpp"
#include "slurm/slurm.hpp"
#include "store/admission.hpp"
#include "sweep/status.hpp"

namespace cosplit::cli {
namespace {

// Spelled out, so that a later edit of the job file cannot change tasks that still wait.
std::vector<Words> optionsForTasks(const Arguments& arguments) {
  const Command& sweep = findCommand("sweep");
  const Path here = std::filesystem::current_path();
  Arguments passed;
  for (const auto& [name, value] : arguments.all()) {
    const Option* option = sweep.find(name);
    if (option == nullptr || name == "overwrite") continue;
    passed.set(name, anchored(*option, value, here));
  }
  std::vector<Words> options = passed.spelledOut();
  if (!arguments.petsc.empty()) options.push_back(arguments.petsc);
  return options;
}

Words launcherOf(const Arguments& arguments, std::int64_t ranks) {
  const std::string name = arguments.choice("launcher", {"srun", "mpirun"});
  if (ranks == 1 && !arguments.has("launcher")) return {};
  if (name == "mpirun") return {"mpirun", "-n", std::to_string(ranks)};
  return {"srun", "--mpi=pmix"};
}

Submission submissionOf(const Arguments& arguments, const Store& store) {
  Submission submission{
      .job = {.program = std::filesystem::read_symlink("/proc/self/exe"),
              .options = optionsForTasks(arguments),
              .result = std::filesystem::absolute(store.result()),
              .tasks = static_cast<std::size_t>(arguments.count("tasks", 1, 1)),
              .ranks = arguments.count("ranks", arguments.count("ranks_per_job", 1, 1), 1),
              .launcher = {},
              .timeLimit = arguments.find("time")},
      .tasks = {},
      .maxRunning = arguments.count("max_running", 0, 1),
      .passedOn = arguments.passedOn};
  SlurmJob& job = submission.job;
  if (job.tasks > maxTasks)
    throw InputError(fmt::format("-tasks is past the limit of {}", maxTasks));
  if (job.ranks % arguments.count("ranks_per_job", 1, 1) != 0) {
    throw InputError("-ranks_per_job must divide -ranks");
  }
  job.launcher = launcherOf(arguments, job.ranks);
  const std::int64_t limit = job.timeLimit ? secondsOfTimeLimit(*job.timeLimit) : 65535;
  job.warningSeconds =
      arguments.count("warn_before", std::clamp<std::int64_t>(limit / 4, 1, 60), 1);
  if (job.warningSeconds >= std::min<std::int64_t>(limit, 65535)) {
    throw InputError("-warn_before must be shorter than -time, and than 65535 seconds");
  }
  for (const std::string& word : submission.passedOn) {
    if (word.starts_with("--array") || word.starts_with("-a")) {
      throw InputError("cosplit sets sbatch's --array itself; use -tasks and -max_running");
    }
  }
  return submission;
}

void submitPending(const Arguments& arguments, const Store& store, Assignment& job) {
  Submission submission = submissionOf(arguments, store);
  job.header.tasks = static_cast<std::int64_t>(submission.job.tasks);
  job.header.groups = submission.job.ranks / arguments.count("ranks_per_job", 1, 1);
  const bool overwrite = arguments.flag("overwrite");
  const bool dryRun = arguments.flag("dry_run");
  if (!dryRun) testSubmission(submission);
  const Ledger ledger =
      dryRun ? (overwrite ? ledgerOf(Inventory(), job.header) : inspect(store, job.header))
             : admit(store, job.header, overwrite ? Overwrite::everything : Overwrite::never,
                     Verify::hash);
  submission.tasks = remainderOf(ledger).tasks;
  introduce(job.header);
  if (submission.tasks.empty() && !std::filesystem::exists(store.folder())) {
    printResult(fmt::format("Nothing to submit: {} is complete.\n", store.result().string()));
    return;
  }
  if (dryRun) {
    printResult(describeSubmission(submission));
    return;
  }
  announce(store, job.header, job.inputs());
  Words ids = submit(submission);
  const std::string merge = ids.back();
  ids.pop_back();
  if (!ids.empty()) {
    printResult(fmt::format("Submitted job {}: {} for {}\n", fmt::join(ids, ", "),
                            counted(submission.tasks.size(), "task"),
                            counted(tallyOf(ledger.records).pending, "point")));
  }
  printResult(fmt::format(
      "Submitted job {}: the merge\nScripts and logs: {}\nFollow it with: cosplit status {}\n",
      merge, slurmFolder(store.result()).string(), shellQuoted(store.result().string())));
}

Exit run(const Arguments& arguments) {
  if (sizeOf(MPI_COMM_WORLD) > 1)
    throw InputError("run submit without mpirun; -ranks sets the ranks of a task");
  StoredJob job(MPI_COMM_WORLD, specOf(arguments), Purpose::sweep, {}, arguments.flag("dry_run"));
  submitPending(arguments, job.store(), job.assignment());
  return Exit::success;
}

}  // namespace

Command submitCommand() {
  return {
      .name = "submit",
      .summary = "run a sweep as a Slurm array, followed by a merge",
      .usage = "[JOBFILE] [options] [-- sbatch options]",
      .example = "jobs/denoise.yaml -tasks 100 -time 1:00:00 -- --partition=short",
      .groups = jobOptionsAnd(
          {{"Slurm",
            {{"tasks", "N", "array tasks; those with nothing pending are left out (1)"},
             {"ranks", "R", "ranks of each task (-ranks_per_job)"},
             ranksPerJobOption(),
             {"time", "LIMIT", "of each task: minutes, H:MM:SS or D-H:MM:SS (the partition's)"},
             {"launcher", "srun|mpirun",
              "what starts the ranks (srun --mpi=pmix; none for one rank)"},
             {"max_running", "N", "tasks of an array that may run at once (all)"},
             {"warn_before", "SECONDS", "save and requeue this long before the limit (up to 60)"},
             {"dry_run", "", "print the scripts and the commands, and change nothing"}}}}),
      .run = run,
      .passesOn = true};
}

}  // namespace cosplit::cli
