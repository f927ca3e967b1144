#include "slurm/queue.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <set>
#include <thread>

#include "cosplit/error.hpp"
#include "io/system/patience.hpp"
#include "io/system/staged.hpp"
#include "slurm/commands.hpp"
#include "slurm/reasons.hpp"
#include "store/store.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

std::size_t numberOf(std::string_view text) {
  return static_cast<std::size_t>(std::clamp(toReal(text).value_or(0), 0.0, 1e15));
}

// Paths may hold any character but this one.
constexpr char separator = '\0';

std::optional<QueuedJob> readNote(const Path& path) {
  std::string text;
  patiently([&] {
    const Descriptor file(path, O_RDONLY);
    text.resize(file.size());
    file.readAt(0, std::as_writable_bytes(std::span(text)));
  });
  const std::vector<std::string_view> fields = split(text, separator);
  if (fields.size() != 7 || numberOf(fields[0]) == 0) return std::nullopt;
  QueuedJob job{std::string(fields[0]), std::string(fields[1]), std::string(fields[2]),
                std::string(fields[3]), numberOf(fields[4])};
  for (const std::string_view task : split(fields[5], ',')) job.tasks.push_back(numberOf(task));
  job.log = fields[6];
  return job;
}

std::string statesOn(const std::string& cluster, const Words& ids) {
  const std::optional<Completed> listed =
      askSlurm({"squeue", "--noheader", "--all", "--array", "--states=all",
                "--format=%F|%K|%T|%r|%o", fmt::format("--jobs={}", fmt::join(ids, ","))},
               cluster);
  if (!listed) throw SystemError("there is no squeue on the PATH to ask about the sweep's jobs");
  if (listed->status == 0) return listed->output;
  if (listed->output.find("Invalid job id") != std::string::npos) return "";
  throw SystemError(
      fmt::format("squeue does not tell about the sweep's jobs ({})", inOneLine(listed->output)));
}

}  // namespace

Path slurmFolder(const Path& result) {
  return result.string() + ".slurm";
}

Activity QueuedJob::activityOf(std::size_t task) const {
  static const std::set<std::string> ended{"BOOT_FAIL", "CANCELLED", "COMPLETED",     "DEADLINE",
                                           "FAILED",    "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED",
                                           "REVOKED",   "TIMEOUT"};
  const auto state = states.find(task);
  if (state == states.end() || ended.contains(state->second)) return Activity::ended;
  return state->second == "PENDING" || state->second.starts_with("RE") ? Activity::waiting
                                                                       : Activity::running;
}

bool QueuedJob::isActive() const {
  return std::ranges::any_of(tasks,
                             [&](std::size_t task) { return activityOf(task) != Activity::ended; });
}

bool QueuedJob::isStuck() const {
  return isHopeless(reason);
}

// Only Slurm knows all that goes into a log's name, so the script leaves a link to it. Those of
// cosplit 0.2 left none.
std::string QueuedJob::logOf(std::size_t task) const {
  const std::string index = std::to_string(task - offset);
  std::error_code absent;
  const Path linked = std::filesystem::read_symlink(
      Path(script).parent_path() / "logs" / fmt::format("{}_{}", id, index), absent);
  if (!absent) return linked;
  const std::map<char, std::string> fields{{'%', "%"}, {'a', index}, {'A', id}};
  std::string name;
  for (std::size_t at = 0; at < log.size(); ++at) {
    const bool isField = log[at] == '%' && fields.contains(log[at + 1]);
    name += isField ? fields.at(log[++at]) : std::string(1, log[at]);
  }
  return std::filesystem::exists(name, absent) ? name : "";
}

void cancelJob(const QueuedJob& job, const Words& options) {
  Words command{"scancel", "--quiet"};
  command.insert(command.end(), options.begin(), options.end());
  command.push_back(job.id);
  const std::optional<Completed> done = askSlurm(command, job.cluster);
  if (done && done->status == 0) return;
  throw SystemError(fmt::format("scancel did not end job {} ({})", job.id,
                                done ? inOneLine(done->output) : "it is not on the PATH"));
}

Queue::Queue(const Path& result) : folder_(slurmFolder(result)) {
  for (const Path& path : entriesOf(folder_)) {
    if (path.extension() != ".job") continue;
    std::optional<QueuedJob> job = readNote(path);
    std::error_code absent;
    if (job && std::filesystem::equivalent(Path(job->script).parent_path(), folder_, absent))
      jobs_.push_back(std::move(*job));
  }
  std::ranges::sort(jobs_, {}, [](const QueuedJob& job) { return numberOf(job.id); });
}

void Queue::refresh() {
  std::map<std::string, Words> idsOn;
  for (QueuedJob& job : jobs_) {
    job.states.clear();
    job.reason.clear();
    idsOn[job.cluster].push_back(job.id);
  }
  for (const auto& [cluster, ids] : idsOn) {
    const std::string listed = statesOn(cluster, ids);
    for (const std::string_view line : split(listed, '\n')) {
      const std::vector<std::string_view> fields = split(line, '|');
      for (QueuedJob& job : jobs_) {
        // Slurm gives a number out again some day, and only the script tells the jobs apart.
        if (fields.size() < 5 || job.cluster != cluster || job.id != fields[0] ||
            line.find("|" + job.script.substr(0, job.script.find('\n'))) == std::string_view::npos)
          continue;
        job.states[job.offset + numberOf(fields[1])] = fields[2];
        if (fields[2] == "PENDING" && !isHopeless(job.reason)) job.reason = fields[3];
      }
    }
  }
}

Path Queue::noteOf(const QueuedJob& job) const {
  return folder_ / fmt::format("{}{}.job", job.cluster.empty() ? "" : job.cluster + "-", job.id);
}

void Queue::remember(QueuedJob job) {
  for (const std::size_t task : job.tasks) job.states[task] = "PENDING";
  const QueuedJob& kept = jobs_.emplace_back(std::move(job));
  const Words fields{kept.id,
                     kept.cluster,
                     kept.script,
                     kept.run,
                     std::to_string(kept.offset),
                     fmt::format("{}", fmt::join(kept.tasks, ",")),
                     kept.log};
  writeWholeFile(noteOf(kept),
                 fmt::format("{}", fmt::join(fields, std::string_view(&separator, 1))));
}

void Queue::forgetEnded() {
  std::erase_if(jobs_, [&](const QueuedJob& job) {
    if (!job.isActive()) discard(noteOf(job));
    return !job.isActive();
  });
}

// The newest first, or a merge would start when its tasks end.
Words Queue::cancel(const std::function<bool(const QueuedJob&)>& isMeant) {
  Words ids;
  for (auto job = jobs_.rbegin(); job != jobs_.rend(); ++job) {
    if (!job->isActive() || !isMeant(*job)) continue;
    cancelJob(*job);
    ids.insert(ids.begin(), job->id);
  }
  return ids;
}

Words Queue::cancelAll() {
  Words ids = cancel([](const QueuedJob&) { return true; });
  // Slurm kills what is left after its KillWait, by default half a minute.
  for (std::chrono::milliseconds pause(100); std::ranges::any_of(jobs_, &QueuedJob::isActive);
       pause += pause / 4) {
    if (pause > std::chrono::seconds(30))
      throw SystemError(fmt::format("job {} is cancelled but has not ended; try again later",
                                    fmt::join(ids, ", ")));
    std::this_thread::sleep_for(pause);
    refresh();
  }
  return ids;
}

}  // namespace cosplit
