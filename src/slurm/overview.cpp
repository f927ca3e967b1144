#include "slurm/overview.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "sweep/status.hpp"

namespace cosplit {
namespace {

using Latest = std::map<std::size_t, const QueuedJob*>;

std::string whereToLook(const QueuedJob& job, std::size_t task) {
  const auto state = job.states.find(task);
  // Slurm says so of a merge that only tells of pending or unconverged points.
  const bool shown = state != job.states.end() && !(job.isMerge() && state->second == "FAILED");
  return fmt::format("job {}{}; see {}", job.id, shown ? ", " + state->second : "",
                     job.logOf(task));
}

std::string linesOf(Activity activity, const std::vector<std::size_t>& tasks, const Latest& jobs) {
  constexpr std::size_t mostLogs = 10;
  if (tasks.empty()) return "";
  const char* name = activity == Activity::waiting   ? "waiting"
                     : activity == Activity::running ? "running"
                                                     : "failed";
  std::string text =
      fmt::format("  {:12} {} {}\n", name, tasks.size() > 1 ? "tasks" : "task", toRanges(tasks));
  if (activity == Activity::waiting) return text;
  for (const std::size_t task :
       std::span(tasks).first(std::min(tasks.size(), activity == Activity::ended ? mostLogs : 1)))
    text += fmt::format("    task {}: {}\n", task, whereToLook(*jobs.at(task), task));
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
  std::map<Activity, std::vector<std::size_t>> tasks;
  for (const auto& [task, job] : jobs) {
    const Activity activity = job->activityOf(task);
    if (activity != Activity::ended || std::ranges::binary_search(pending, task))
      tasks[activity].push_back(task);
  }
  for (const Activity activity : {Activity::waiting, Activity::running, Activity::ended})
    text += linesOf(activity, tasks[activity], jobs);
  coversPending =
      tasks[Activity::ended].empty() &&
      std::ranges::all_of(pending, [&](std::size_t task) { return jobs.contains(task); });
  if (merge == nullptr) return;
  merges = merge->isActive();
  const bool waits = merge->activityOf(0) == Activity::waiting;
  text += fmt::format("  merge        {}: {}\n",
                      waits    ? "waiting"
                      : merges ? "running"
                               : "ended",
                      waits ? "job " + merge->id : whereToLook(*merge, 0));
}

}  // namespace cosplit
