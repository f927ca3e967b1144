#include "slurm/slurm.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <regex>

#include "cosplit/error.hpp"
#include "io/system/staged.hpp"
#include "slurm/commands.hpp"
#include "slurm/limits.hpp"
#include "sweep/status.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

Words joined(std::initializer_list<Words> lists) {
  Words all;
  for (const Words& words : lists) all.insert(all.end(), words.begin(), words.end());
  return all;
}

// Empty if several clusters are named: Slurm will choose, so none can be asked beforehand.
std::string namedCluster(const Submission& submission) {
  const std::string named = submission.passedOn.valueOf("clusters").value_or("");
  return named == "all" || named.find(',') != std::string::npos ? "" : named;
}

// In a log's name % begins a field, and a backslash turns all fields off.
std::string logPattern(const Submission& submission, std::string_view name) {
  const std::string folder = slurmFolder(submission.job.result).string();
  if (folder.find('\\') != std::string::npos)
    return name.starts_with("task") ? "slurm-%A_%a.out" : "slurm-%A.out";
  return fmt::format("{}/{}", std::regex_replace(folder, std::regex("%"), "%%"), name);
}

std::string scriptPath(const Submission& submission, std::string_view name) {
  return slurmFolder(submission.job.result) / fmt::format("{}.sbatch", name);
}

std::vector<QueuedJob> arraysOf(const Submission& submission, const QueueLimits& limits) {
  std::vector<QueuedJob> arrays;
  for (const std::size_t task : submission.tasks) {
    const std::size_t offset = task / limits.ofArray * limits.ofArray;
    if (arrays.empty() || arrays.back().offset != offset) {
      const std::string log = logPattern(
          submission, offset == 0 ? "task-%a.log" : fmt::format("task-{}+%a.log", offset));
      arrays.push_back({.script = scriptPath(submission, "sweep"),
                        .run = submission.run,
                        .offset = offset,
                        .log = submission.passedOn.valueOf("output").value_or(log)});
    }
    arrays.back().tasks.push_back(task);
  }
  return arrays;
}

QueuedJob mergeOf(const Submission& submission) {
  return {.script = scriptPath(submission, "merge"),
          .tasks = {0},
          .log = logPattern(submission, "merge.log")};
}

// These go on sbatch's command line and not only in the script, which the environment would
// override.
Words optionsOfTasks(const Submission& submission) {
  const SlurmJob& job = submission.job;
  return joined({{fmt::format("--ntasks={}", job.ranks)},
                 job.timeLimit ? Words{"--time=" + *job.timeLimit} : Words(),
                 submission.passedOn.forTasks()});
}

// Slurm would keep the merge waiting for ever if it asked for more than its partition allows.
std::int64_t minutesOfMerge(const Submission& submission) {
  constexpr double bytesPerMinute = 1e9;
  const auto wanted = static_cast<std::int64_t>(10 + submission.mergedBytes / bytesPerMinute);
  const char* usual = std::getenv("SBATCH_PARTITION");
  const std::string partitions =
      SbatchOptions(joined({submission.passedOn.forMerge(), submission.ofMerge}))
          .valueOf("partition")
          .value_or(usual != nullptr ? usual : "");
  return std::min(wanted, minutesAllowedIn(namedCluster(submission), partitions).value_or(wanted));
}

// With --time-min, the shorter limit of an account or a QOS does not keep it waiting either.
Words optionsOfMerge(const Submission& submission) {
  constexpr double usualMemory = 1e9;
  const std::int64_t minutes = minutesOfMerge(submission);
  const std::optional<std::string>& ofTasks = submission.job.timeLimit;
  const std::int64_t least =
      std::min(minutes, ofTasks ? (secondsOfTimeLimit(*ofTasks) + 59) / 60 : 30);
  Words own{"--nodes=1", "--ntasks=1"};
  if (!SbatchOptions(submission.ofMerge).valueOf("time"))
    own.insert(own.end(), {fmt::format("--time={}", minutes), fmt::format("--time-min={}", least)});
  if (submission.mergeMemory > usualMemory)
    own.push_back(fmt::format("--mem={}M", std::ceil(submission.mergeMemory / 1e6)));
  return joined({submission.passedOn.forMerge(), own, submission.ofMerge});
}

Words arrayOption(const Submission& submission, const QueuedJob& array) {
  std::vector<std::size_t> indices = array.tasks;
  for (std::size_t& index : indices) index -= array.offset;
  return {"--array=" + toRanges(indices) +
          (submission.maxRunning > 0 ? fmt::format("%{}", submission.maxRunning) : "")};
}

// The merge runs however the tasks end, so that what they finished reaches the result file.
Words commandFor(const Submission& submission, const QueuedJob& job, const Words& arrays) {
  const Words first{"sbatch", "--parsable", "--output=" + job.log};
  const Words place = job.cluster.empty() ? Words() : Words{"--clusters=" + job.cluster};
  if (!job.isMerge())
    return joined({first,
                   optionsOfTasks(submission),
                   place,
                   arrayOption(submission, job),
                   {job.script, std::to_string(job.offset)}});
  const Words after = arrays.empty()
                          ? Words()
                          : Words{fmt::format("--dependency=afterany:{}", fmt::join(arrays, ":"))};
  return joined({first, optionsOfMerge(submission), place, after, {job.script}});
}

// At a limit on jobs sbatch would retry for two minutes, so it is ended once it says so.
Completed runSbatch(const Words& command, bool ofMerge) {
  const auto withholds = [=](std::string_view variable) {
    return SbatchOptions::wouldOverrideScript(variable) ||
           (ofMerge && SbatchOptions::isOnlyForTasks(variable));
  };
  std::optional<Completed> completed =
      askSlurm(command, "", {.withholds = withholds, .hopeless = "retrying"});
  if (!completed)
    throw InputError(
        "there is no sbatch on the PATH; submit from a Slurm login node, or add -dry_run");
  return std::move(*completed);
}

// The number of a waiting or running job with that script, of which there is no note.
std::optional<std::string> findUnnoted(const QueuedJob& job, const Queue& queue) {
  const std::optional<Completed> listed =
      askSlurm({"squeue", "--noheader", "--all", "--me", "--format=%F|%o"}, job.cluster);
  if (!listed || listed->status != 0) {
    throw SystemError(
        "Slurm does not answer, and may have queued a job that only squeue will show");
  }
  for (const std::string_view line : split(listed->output, '\n')) {
    const std::string id(line.substr(0, line.find('|')));
    if (line.substr(id.size()).starts_with("|" + job.script) &&
        std::ranges::count(queue.jobs(), id, &QueuedJob::id) == 0)
      return id;
  }
  return std::nullopt;
}

struct Refusal : SystemError {
  using SystemError::SystemError;
};

// sbatch prints the number, and after a semicolon any cluster.
bool readNumberOf(QueuedJob& job, const Completed& completed) {
  for (const std::string_view line : split(completed.output, '\n')) {
    const std::vector<std::string_view> fields = split(line, ';');
    if (completed.status != 0 || fields[0].empty() ||
        fields[0].find_first_not_of("0123456789") != std::string::npos)
      continue;
    job.id = fields[0];
    if (fields.size() > 1) job.cluster = fields[1];
    return true;
  }
  return false;
}

// sbatch's words, if it would refuse a job with those options.
std::optional<std::string> refusalOf(const Words& options, bool ofMerge) {
  const Words trial = joined({{"sbatch", "--wrap=true"}, options});
  if (runSbatch(joined({trial, {"--test-only"}}), ofMerge).status == 0) return std::nullopt;
  // That also fails where a job only has to wait, as for a drained node. A real one tells, unless
  // it is held: Slurm does not compare those with its nodes.
  const Completed real = runSbatch(
      joined({trial, {"--begin=now+10minutes", "--parsable", "--mail-type=NONE"}}), ofMerge);
  QueuedJob job;
  if (!readNumberOf(job, real)) return inOneLine(real.output);
  cancelJob(job);
  return std::nullopt;
}

void submitOne(const Submission& submission, QueuedJob& job, const Words& arrays,
               const Queue& queue) {
  const Completed completed = runSbatch(commandFor(submission, job, arrays), job.isMerge());
  if (readNumberOf(job, completed)) return;
  // A busy controller may take a job and answer too late.
  if (completed.output.find("timed out") != std::string::npos)
    job.id = findUnnoted(job, queue).value_or("");
  if (!job.id.empty()) return;
  throw Refusal(fmt::format("sbatch refused a job ({})", inOneLine(completed.output)));
}

}  // namespace

std::string describeSubmission(const Submission& submission) {
  std::string text = fmt::format("{}\n{}\n", sweepScript(submission.job),
                                 mergeScript(submission.job, minutesOfMerge(submission)));
  Words ids;
  for (const QueuedJob& array : arraysOf(submission, limitsOf(namedCluster(submission)))) {
    text += shellQuoted(commandFor(submission, array, {})) + "\n";
    ids.push_back(fmt::format("ARRAY{}", ids.size() + 1));
  }
  return text + shellQuoted(commandFor(submission, mergeOf(submission), ids)) + "\n";
}

void testSubmission(const Submission& submission) {
  const QueueLimits limits = limitsOf(namedCluster(submission));
  if (limits.jobs) requireRoom(namedCluster(submission), submission.tasks.size(), *limits.jobs);
  const std::vector<QueuedJob> arrays = arraysOf(submission, limits);
  const Words array = arrays.empty() ? Words() : arrayOption(submission, arrays.front());
  if (const auto refusal = refusalOf(joined({optionsOfTasks(submission), array}), false)) {
    const bool isLimit = refusal->find("Submit") != std::string::npos;
    throw InputError(fmt::format("sbatch would refuse this job ({}){}", *refusal,
                                 isLimit ? "; take fewer -tasks" : ""));
  }
  if (const auto refusal = refusalOf(optionsOfMerge(submission), true)) {
    throw InputError(fmt::format(
        "sbatch would refuse the merge ({}); give it what it needs with -merge_options", *refusal));
  }
}

Words submit(const Submission& submission, Queue& queue) {
  writeWholeFile(scriptPath(submission, "sweep"), sweepScript(submission.job));
  writeWholeFile(scriptPath(submission, "merge"),
                 mergeScript(submission.job, minutesOfMerge(submission)));
  queue.forgetEnded();
  // A dependency holds only within a cluster, so all go where the first has gone.
  std::string cluster;
  Words arrays;
  std::vector<QueuedJob> stuck;
  for (const QueuedJob& job : queue.jobs()) {
    if (job.isMerge()) continue;
    if (job.isStuck()) stuck.push_back(job);
    cluster = job.cluster;
    arrays.push_back(job.id);
  }
  std::vector<QueuedJob> jobs = arraysOf(submission, limitsOf(namedCluster(submission)));
  jobs.push_back(mergeOf(submission));
  Words ids;
  const auto isNew = [&](const QueuedJob& job) { return std::ranges::count(ids, job.id) > 0; };
  try {
    for (QueuedJob& job : jobs) {
      job.cluster = cluster;
      submitOne(submission, job, arrays, queue);
      cluster = job.cluster;
      arrays.push_back(ids.emplace_back(job.id));
      queue.remember(job);
    }
  } catch (const Refusal& error) {
    queue.cancel(isNew);
    throw SystemError(fmt::format(
        "{}, so nothing new is queued; at a limit on jobs, take fewer -tasks", error.what()));
  } catch (const SystemError&) {
    queue.cancel(isNew);
    throw;
  }
  queue.cancel([&](const QueuedJob& job) {
    return job.isMerge() && !isNew(job) && job.activityOf(0) == Activity::waiting;
  });
  for (const QueuedJob& job : stuck) cancelJob(job, {"--state=PENDING"});
  return ids;
}

}  // namespace cosplit
