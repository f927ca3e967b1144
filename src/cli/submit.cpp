#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "cli/job_options.hpp"
#include "cli/print.hpp"
#include "cli/resolve.hpp"
#include "cli/run_job.hpp"
#include "cli/spreading.hpp"
#include "job/memory.hpp"
#include "petsc/memory.hpp"
#include "slurm/slurm.hpp"
#include "store/admission.hpp"
#include "sweep/disk.hpp"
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

// `work` says what the tasks are for.
void queue(const Submission& submission, const Store& store, const std::string& work) {
  Words ids = submit(submission);
  const std::string merge = ids.back();
  ids.pop_back();
  if (!ids.empty()) {
    printResult(fmt::format("Submitted job {}: {} for {}\n", fmt::join(ids, ", "),
                            counted(submission.tasks.size(), "task"), work));
  }
  printResult(fmt::format(
      "Submitted job {}: the merge\nScripts and logs: {}\nFollow it with: cosplit status {}\n",
      merge, slurmFolder(store.result()).string(), shellQuoted(store.result().string())));
}

void submitPending(const Arguments& arguments, const Store& store, Assignment& job, double memory) {
  Submission submission = submissionOf(arguments, store);
  Header& header = job.header;
  header.tasks = static_cast<std::int64_t>(submission.job.tasks);
  header.groups = submission.job.ranks / arguments.count("ranks_per_job", 1, 1);
  const bool overwrite = arguments.flag("overwrite");
  const bool dryRun = arguments.flag("dry_run");
  if (!dryRun) testSubmission(submission);
  if (overwrite) requireDisk(store, diskFor(header, header.axes.size(), true), true);
  const Ledger ledger =
      dryRun ? (overwrite ? ledgerOf(Inventory(), header) : inspect(store, header))
             : admit(store, header, overwrite ? Overwrite::everything : Overwrite::never,
                     Verify::hash);
  submission.tasks = remainderOf(ledger).tasks;
  const std::size_t pending = tallyOf(ledger.records).pending;
  const double disk = diskFor(header, pending, true);
  if (!overwrite) requireDisk(store, disk, false);
  introduce(header);
  if (submission.tasks.empty() && !std::filesystem::exists(store.folder())) {
    printResult(fmt::format("Nothing to submit: {} is complete.\n", store.result().string()));
    return;
  }
  describeNeeds(memory, disk);
  if (dryRun) return printResult(describeSubmission(submission));
  job.announceIn(store);
  queue(submission, store, counted(pending, "point"));
}

// For data that this process could not set up. Each task then finds out what is left to do.
void submitUnseen(const Arguments& arguments, const Store& store, double memory) {
  Submission submission = submissionOf(arguments, store);
  submission.tasks.resize(submission.job.tasks);
  std::iota(submission.tasks.begin(), submission.tasks.end(), 0);
  const bool dryRun = arguments.flag("dry_run");
  if (!dryRun) testSubmission(submission);
  remark(
      fmt::format("the data is too large to be read here, so its tasks will check it and the "
                  "disk; they take about {} of memory a rank",
                  formatBytes(memory)));
  if (dryRun) return printResult(describeSubmission(submission));
  if (arguments.flag("overwrite")) admit(store, {}, Overwrite::everything, Verify::size);
  queue(submission, store, "the whole sweep");
}

// The bytes of a rank of a task, and those of this process if it solved a point alone.
std::pair<double, double> memoryOf(const JobSpec& given, std::int64_t ranksPerJob) {
  const JobSpec spec = validated(given, Purpose::sweep);
  Sources sources(MPI_COMM_WORLD, spec);
  const JobData data(sources, spec);
  requireIndexable(data);
  return {memoryOfRank(data, Purpose::sweep,
                       static_cast<int>(std::min<std::int64_t>(ranksPerJob, 1 << 20))),
          memoryOfRank(data, Purpose::sweep, 1)};
}

Exit run(const Arguments& arguments) {
  if (sizeOf(MPI_COMM_WORLD) > 1)
    throw InputError("run submit without mpirun; -ranks sets the ranks of a task");
  const JobSpec spec = specOf(arguments);
  const Store store = storeOf(MPI_COMM_WORLD, spec);
  const auto [ofRank, alone] = memoryOf(spec, arguments.count("ranks_per_job", 1, 1));
  if (alone > memoryLimit()) {
    submitUnseen(arguments, store, ofRank);
  } else {
    StoredJob job(MPI_COMM_WORLD, spec, Purpose::sweep, {}, arguments.flag("dry_run"));
    submitPending(arguments, store, job.assignment(), ofRank);
  }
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
