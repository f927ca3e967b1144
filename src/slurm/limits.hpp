// What a cluster allows, as far as its commands tell.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace cosplit {

struct QueueLimits {
  /// Indices stay below MaxArraySize, and one array may also be limited in its number of tasks.
  std::size_t ofArray = 1001;
  std::optional<std::size_t> jobs{};
};

/// An empty `cluster` is the usual one. Throws InputError if it has no arrays.
QueueLimits limitsOf(const std::string& cluster);

/// Throws InputError unless that many tasks and a merge fit beside the jobs that Slurm holds.
void requireRoom(const std::string& cluster, std::size_t tasks, std::size_t limit);

/// The least time limit among those partitions, which commas part; for none, that of the default.
std::optional<std::int64_t> minutesAllowedIn(const std::string& cluster,
                                             const std::string& partitions);

}  // namespace cosplit
