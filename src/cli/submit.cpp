#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <numeric>

#include "cli/job_options.hpp"
#include "cli/print.hpp"
#include "cli/resolve.hpp"
#include "cli/run_job.hpp"
#include "io/system/hash.hpp"
#include "io/system/patience.hpp"
#include "job/data/memory.hpp"
#include "petsc/memory.hpp"
#include "slurm/launch.hpp"
#include "slurm/reasons.hpp"
#include "slurm/slurm.hpp"
#include "slurm/submit_lock.hpp"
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

// One of cosplit's options, or sbatch's that means the same.
std::optional<std::string> eitherOf(const Arguments& arguments, const std::string& own,
                                    const SbatchOptions& passedOn, std::string_view theirs) {
  const std::optional<std::string> first = arguments.find(own);
  const std::optional<std::string> second = passedOn.valueOf(theirs);
  if (first && second && first != second)
    throw InputError(fmt::format("-{} and sbatch's --{} differ; give one of them", own, theirs));
  return first ? first : second;
}

Submission submissionOf(const Arguments& arguments, const Store& store) {
  const SbatchOptions passedOn(arguments.passedOn);
  const std::int64_t ranksPerJob = arguments.count("ranks_per_job", 1, 1);
  std::optional<std::string> ranks = eitherOf(arguments, "ranks", passedOn, "ntasks");
  if (const auto each = passedOn.valueOf("ntasks-per-node"); each && !ranks) {
    const std::string nodes = passedOn.valueOf("nodes").value_or("1");
    ranks =
        fmt::format("{}", static_cast<double>(parseCount(*each, "--ntasks-per-node", 1)) *
                              static_cast<double>(parseCount(split(nodes, '-')[0], "--nodes", 1)));
  }
  Submission submission{
      .job = {.program = std::filesystem::read_symlink("/proc/self/exe"),
              .options = optionsForTasks(arguments),
              .result = std::filesystem::absolute(store.result()),
              .tasks = static_cast<std::size_t>(arguments.count("tasks", 1, 1)),
              .ranks = ranks ? parseCount(*ranks, "-ranks", 1) : ranksPerJob,
              .timeLimit = eitherOf(arguments, "time", passedOn, "time")},
      .maxRunning = arguments.count("max_running", 0, 1),
      .passedOn = passedOn,
      .ofMerge = SbatchOptions(wordsOf(arguments.find("merge_options").value_or(""))).forTasks()};
  SlurmJob& job = submission.job;
  if (job.tasks > maxTasks)
    throw InputError(fmt::format("-tasks is past the limit of {}", maxTasks));
  if (job.ranks % ranksPerJob != 0) throw InputError("-ranks_per_job must divide -ranks");
  job.launcher = launcherFor(arguments.find("launcher").value_or(""), job.ranks);

  if (!arguments.has("time") && std::ranges::count(Words{"0", "unlimited", "infinite"},
                                                   lowered(job.timeLimit.value_or(""))) > 0)
    job.timeLimit.reset();
  const std::int64_t limit = job.timeLimit ? secondsOfTimeLimit(*job.timeLimit) : 65535;
  const std::string signal = passedOn.valueOf("signal").value_or("");
  const std::size_t at = signal.find('@');
  job.warningSeconds = arguments.count(
      "warn_before",
      at != std::string::npos ? parseCount(signal.substr(at + 1), "the time of --signal", 1)
                              : usualWarning(limit),
      1);
  if (job.warningSeconds >= std::min<std::int64_t>(limit, 65535))
    throw InputError("-warn_before must be shorter than -time, and than 65535 seconds");
  return submission;
}

// Asked before the store is read, so that a task that ends in between is not queued again.
Queue queueOf(const Store& store, bool dryRun) {
  Queue queue(store.result());
  try {
    queue.refresh();
  } catch (const SystemError&) {
    if (!dryRun) throw;
  }
  return queue;
}

// Takes the tasks that run or wait out of `submission`, and returns their number. Those that can
// never start stay in it.
std::size_t leaveOutQueued(Submission& submission, const Queue& queue) {
  std::size_t queued = 0;
  for (const QueuedJob& job : queue.jobs()) {
    const auto isQueued = [&](std::size_t task) {
      const Activity activity = job.activityOf(task);
      return activity == Activity::running || (activity == Activity::waiting && !job.isStuck());
    };
    if (job.isMerge() || std::ranges::none_of(job.tasks, isQueued)) continue;
    if (job.run != submission.run) {
      throw InputError(
          fmt::format("job {} still runs this sweep with another grid or number of tasks; wait for "
                      "it, or end it with cosplit cancel {}",
                      job.id, shellQuoted(submission.job.result.string())));
    }
    queued += std::erase_if(submission.tasks, isQueued);
  }
  return queued;
}

// Slurm takes a job that is over its partition's limits, and keeps it waiting for ever.
void warnOfStuck(Queue& queue, const Words& ids) {
  try {
    queue.refresh();
  } catch (const SystemError&) {
    return;  // the jobs are queued all the same, and status will ask again
  }
  for (const QueuedJob& job : queue.jobs()) {
    if (job.isStuck() && std::ranges::count(ids, job.id) > 0)
      remark(fmt::format("warning: job {} waits; {}", job.id, explainWaiting(job.reason, job.id)));
  }
}

// `prepare` makes the store ready, once nothing stands in the way. `work` says what the tasks are
// for.
void queueAll(const Arguments& arguments, const Store& store, Submission submission, Queue& queue,
              const std::function<void()>& prepare, const std::string& work) {
  const bool overwrite = arguments.flag("overwrite");
  const std::size_t queued = overwrite ? 0 : leaveOutQueued(submission, queue);
  const bool merges = std::ranges::any_of(queue.jobs(), [](const QueuedJob& job) {
    return job.isMerge() && job.isActive() && !job.isStuck();
  });
  if (queued > 0) {
    printResult(
        fmt::format("Already queued: {}; to change {} options, run cosplit cancel {} first\n",
                    counted(queued, "task"), queued > 1 ? "their" : "its",
                    shellQuoted(store.result().string())));
  }
  if (submission.tasks.empty() && merges)
    return printResult("Nothing to submit: the merge is queued too.\n");
  if (!arguments.flag("dry_run")) testSubmission(submission);
  for (const std::string& warning : submission.passedOn.warnings()) remark("warning: " + warning);
  if (arguments.flag("dry_run")) return printResult(describeSubmission(submission));

  if (const Words ended = overwrite ? queue.cancelAll() : Words(); !ended.empty())
    printResult(fmt::format("Cancelled job {}\n", fmt::join(ended, ", ")));
  prepare();
  for (const QueuedJob& job : queue.jobs()) {
    if (job.isStuck())
      printResult(fmt::format("Replacing job {}, which cannot start: {}\n", job.id, job.reason));
  }
  Words ids = submit(submission, queue);
  warnOfStuck(queue, ids);
  const std::string merge = ids.back();
  ids.pop_back();
  if (!ids.empty()) {
    printResult(fmt::format("Submitted job {}: {} for {}\n", fmt::join(ids, ", "),
                            counted(submission.tasks.size(), "task"),
                            queued > 0 ? "the rest" : work));
  }
  printResult(fmt::format(
      "Submitted job {}: the merge\nScripts and logs: {}\nFollow it with: cosplit status {}\n",
      merge, slurmFolder(store.result()).string(), shellQuoted(store.result().string())));
}

void submitPending(const Arguments& arguments, const Store& store, Submission submission,
                   SweepJob& job, double memory) {
  Header& header = job.header;
  header.tasks = static_cast<std::int64_t>(submission.job.tasks);
  header.groups = submission.job.ranks / arguments.count("ranks_per_job", 1, 1);
  const bool overwrite = arguments.flag("overwrite");
  Queue queue = queueOf(store, arguments.flag("dry_run"));
  const Ledger ledger =
      overwrite ? ledgerOf(Inventory(), header) : inspect(store, header, Verify::hash);
  const auto pending = static_cast<std::size_t>(std::ranges::count(ledger.done(), 0));
  const double disk = diskFor(header, pending, true);
  requireDisk(store, disk, overwrite);
  submission.run = nameOfRun(header);
  submission.tasks = remainderOf(ledger).tasks;
  submission.mergedBytes = diskFor(header, header.axes.size(), false);
  submission.mergeMemory = 2e8 + 500 * static_cast<double>(header.axes.size());
  const bool isComplete = submission.tasks.empty() && !isThere(store.folder());
  if (isComplete || arguments.flag("dry_run")) introduce(header);
  if (isComplete)
    return printResult(
        fmt::format("Nothing to submit: {} is complete.\n", store.result().string()));
  if (arguments.flag("dry_run")) describeNeeds(memory, disk);

  const auto prepare = [&] {
    // Tasks check only the sizes of parts.
    admit(store, header, overwrite ? Overwrite::everything : Overwrite::never, Verify::hash);
    job.announceIn(store);
    introduce(header);
    describeNeeds(memory, disk);
  };
  queueAll(arguments, store, std::move(submission), queue, prepare, counted(pending, "point"));
}

// For data that this process could not set up. Each task then finds out what is left to do.
void submitUnseen(const Arguments& arguments, const Store& store, Submission submission,
                  double memory) {
  submission.tasks.resize(submission.job.tasks);
  std::iota(submission.tasks.begin(), submission.tasks.end(), 0);
  std::string job = std::to_string(submission.job.tasks);
  for (const Words& option : submission.job.options) job += " " + shellQuoted(option);
  submission.run = hashOf(job);
  submission.mergedBytes = 1e11;
  Queue queue = queueOf(store, arguments.flag("dry_run"));
  const auto prepare = [&] {
    if (arguments.flag("overwrite")) admit(store, {}, Overwrite::everything, Verify::size);
  };
  queueAll(arguments, store, std::move(submission), queue, prepare, "the whole sweep");
  remark(
      fmt::format("the data is too large to be read here, so its tasks will check it and the "
                  "disk; they take about {} of memory a rank",
                  formatBytes(memory)));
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

Exit runSubmitCommand(const Arguments& arguments) {
  // Its jobs would inherit what ties a rank to this mpirun.
  if (sizeOf(MPI_COMM_WORLD) > 1 || (startedByMpirun() && !arguments.flag("dry_run")))
    throw InputError("run submit without mpirun; -ranks sets the ranks of a task");
  const JobSpec spec = specOf(arguments);
  const Store store = storeOf(MPI_COMM_WORLD, spec);
  Submission submission = submissionOf(arguments, store);
  const auto [ofRank, alone] = memoryOf(spec, arguments.count("ranks_per_job", 1, 1));
  const auto takeTurn = [&] {
    return arguments.flag("dry_run") ? nullptr : std::make_unique<SubmitLock>(store.result());
  };
  if (alone > memoryLimit()) {
    const auto turn = takeTurn();
    submitUnseen(arguments, store, std::move(submission), ofRank);
  } else {
    StoredJob job(MPI_COMM_WORLD, spec, Purpose::sweep, {}, arguments.flag("dry_run"));
    const auto turn = takeTurn();
    submitPending(arguments, store, std::move(submission), job.sweepJob(), ofRank);
  }
  return Exit::success;
}

}  // namespace

Command submitCommand() {
  return {.name = "submit",
          .summary = "run a sweep as a Slurm array, followed by a merge",
          .usage = "[JOBFILE] [options] [-- sbatch options]",
          .example = "jobs/denoise.yaml -tasks 100 -time 1:00:00 -- --partition=short",
          .groups = jobOptionsAnd(
              {{"Slurm",
                {{"tasks", "N", "array tasks; those that are done or queued are left out (1)"},
                 {"ranks", "R", "ranks of each task (-ranks_per_job)"},
                 ranksPerJobOption(),
                 {"time", "LIMIT", "of each task: minutes, H:MM:SS or D-H:MM:SS (the partition's)"},
                 {"launcher", "COMMAND",
                  "what starts the ranks: srun, mpirun or your own words (what the site has)"},
                 {"merge_options", "WORDS",
                  "further options of sbatch for the merge, as in -merge_options=--mem=8G"},
                 {"max_running", "N", "tasks of an array that may run at once (all)"},
                 {"warn_before", "SECONDS",
                  "save and requeue this long before the limit (60, or a quarter of a short one)"},
                 {"dry_run", "", "print the scripts and the commands, and change nothing"}}}}),
          .run = runSubmitCommand,
          .passesOn = true};
}

}  // namespace cosplit::cli
