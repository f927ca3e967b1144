// The jobs that were submitted for a sweep, and what has become of them.
#pragma once

#include <map>

#include "io/system/file.hpp"
#include "io/system/process.hpp"

namespace cosplit {

/// NAME.h5.slurm, for the scripts, the logs and a note of each job.
Path slurmFolder(const Path& result);

enum class Activity : std::uint8_t { ended, waiting, running };

/// An array, or a merge.
struct QueuedJob {
  std::string id{};
  /// Empty for the usual one.
  std::string cluster{};
  std::string script{};
  /// Equal for jobs whose tasks have the same shares; empty for a merge.
  std::string run{};
  /// The task at array index 0, and all that it has. A merge has task 0.
  std::size_t offset = 0;
  std::vector<std::size_t> tasks{};
  /// As sbatch's --output has it.
  std::string log{};
  /// By task, as far as Slurm still knows them.
  std::map<std::size_t, std::string> states{};
  /// Why its waiting tasks wait, as in reasons.hpp.
  std::string reason{};

  [[nodiscard]] bool isMerge() const { return run.empty(); }
  [[nodiscard]] Activity activityOf(std::size_t task) const;
  [[nodiscard]] bool isActive() const;
  /// Whether it has tasks that wait and can never start.
  [[nodiscard]] bool isStuck() const;
  /// The file with the messages of a task; empty if it has not begun.
  [[nodiscard]] std::string logOf(std::size_t task) const;
};

/// With those options of scancel. Throws SystemError if that fails.
void cancelJob(const QueuedJob& job, const Words& options = {});

class Queue {
 public:
  /// Reads the notes of the jobs. Those that were copied here with the folder of another sweep do
  /// not count.
  explicit Queue(const Path& result);

  /// Asks Slurm for their states. Throws SystemError if it does not tell.
  void refresh();

  /// The oldest first.
  [[nodiscard]] const std::vector<QueuedJob>& jobs() const { return jobs_; }
  void remember(QueuedJob job);
  void forgetEnded();

  /// Ends the active jobs for which `isMeant` holds, and returns their numbers.
  Words cancel(const std::function<bool(const QueuedJob&)>& isMeant);
  /// The same for all. It then waits for them, since they save their work as they end.
  Words cancelAll();

 private:
  [[nodiscard]] Path noteOf(const QueuedJob& job) const;

  Path folder_;
  std::vector<QueuedJob> jobs_;
};

}  // namespace cosplit
