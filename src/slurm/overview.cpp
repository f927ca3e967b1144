#include "slurm/overview.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <set>

#include "slurm/reasons.hpp"
#include "sweep/status.hpp"

namespace cosplit {
namespace {

using Latest = std::map<std::size_t, const QueuedJob*>;
using Tasks = std::vector<std::size_t>;

// Once Slurm has forgotten a task, nothing tells how it has ended.
enum class Standing : std::uint8_t { waiting, running, cancelled, failed, ended };
constexpr std::array standingNames{"waiting", "running", "cancelled", "failed", "ended"};

Standing standingOf(const QueuedJob& job, std::size_t task) {
  const Activity activity = job.activityOf(task);
  if (activity != Activity::ended)
    return activity == Activity::waiting ? Standing::waiting : Standing::running;
  // Slurm keeps no record of one that is cancelled before it begins, while it has the others'.
  const bool neverBegan = !job.states.empty() && job.logOf(task).empty() && !job.isMerge();
  if (!job.states.contains(task)) return neverBegan ? Standing::cancelled : Standing::ended;
  if (job.states.at(task) == "CANCELLED") return Standing::cancelled;
  // Slurm calls a merge failed that only tells of pending or unconverged points.
  const bool isOrdinary =
      job.states.at(task) == "COMPLETED" || (job.isMerge() && job.states.at(task) == "FAILED");
  return isOrdinary ? Standing::ended : Standing::failed;
}

const char* nameOf(Standing standing) {
  return standingNames.at(static_cast<std::size_t>(standing));
}

std::string detailsOf(const QueuedJob& job, std::size_t task) {
  const Standing standing = standingOf(job, task);
  std::string text = "job " + job.id;
  if (standing == Standing::failed) text += ", " + job.states.at(task);
  if (standing == Standing::waiting) {
    const bool asPlanned = job.isMerge() && job.reason == "Dependency";
    const std::string why = asPlanned ? "" : explainWaiting(job.reason, job.id);
    return why.empty() ? text : text + "; " + why;
  }
  const std::string log = job.logOf(task);
  return log.empty() ? text : text + "; see " + log;
}

std::string linesOf(Standing standing, const Tasks& tasks, const Latest& jobs) {
  constexpr std::size_t mostLines = 10;
  std::string text = fmt::format("  {:12} {} {}\n", nameOf(standing),
                                 tasks.size() > 1 ? "tasks" : "task", toRanges(tasks));
  // Those of one job that wait, or that were cancelled before they began, have all in common.
  std::set<std::string> shown;
  for (const std::size_t task : tasks) {
    if (shown.size() == (standing == Standing::running ? 1 : mostLines)) break;
    const std::string details = detailsOf(*jobs.at(task), task);
    if (!shown.insert(details).second) continue;
    text += standing == Standing::waiting ? fmt::format("    {}\n", details)
                                          : fmt::format("    task {}: {}\n", task, details);
  }
  return text;
}

}  // namespace

QueueOverview::QueueOverview(const Queue& queue, std::span<const std::size_t> pending) {
  Latest jobs;
  const QueuedJob* merge = nullptr;
  for (const QueuedJob& job : queue.jobs()) {
    if (job.isMerge()) merge = &job;
    for (const std::size_t task : job.isMerge() ? std::span<const std::size_t>() : job.tasks)
      jobs[task] = &job;
  }
  const auto isQueued = [&](std::size_t task) {
    return jobs.contains(task) && jobs.at(task)->activityOf(task) != Activity::ended;
  };
  std::map<Standing, Tasks> groups;
  for (const auto& [task, job] : jobs) {
    if (isQueued(task) || std::ranges::binary_search(pending, task))
      groups[standingOf(*job, task)].push_back(task);
  }
  for (const auto& [standing, tasks] : groups) text += linesOf(standing, tasks, jobs);
  coversPending = std::ranges::all_of(pending, isQueued);
  if (merge == nullptr) return;
  merges = merge->isActive();
  text +=
      fmt::format("  merge        {}: {}\n", nameOf(standingOf(*merge, 0)), detailsOf(*merge, 0));
}

}  // namespace cosplit
