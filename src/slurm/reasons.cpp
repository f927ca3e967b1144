#include "slurm/reasons.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace cosplit {
namespace {

bool hasAny(std::string_view reason, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return reason.find(part) != reason.npos; });
}

}  // namespace

bool isHopeless(std::string_view reason) {
  // Limits of accounts and QOS are named like QOSMaxWallDurationPerJobLimit and
  // QOSMinCpuNotSatisfied.
  return hasAny(reason, {"PartitionConfig", "PartitionTimeLimit", "PartitionNodeLimit",
                         "BadConstraints", "InvalidAccount", "InvalidQOS", "NotAllowed",
                         "NeverSatisfied", "PerJob", "PerNode", "MaxMemPerLimit", "QOSMin"});
}

std::string explainWaiting(std::string_view reason, const std::string& job) {
  if (reason.empty() || reason == "None") return "";
  std::string advice;
  if (isHopeless(reason)) {
    advice = fmt::format(
        "; it cannot start as it is, so submit again with {} or another partition, which replaces "
        "it",
        hasAny(reason, {"Time", "Wall"})
            ? "a shorter -time"
            : "other -time, -ranks, -merge_options or options of sbatch,");
  } else if (hasAny(reason, {"Held", "held"})) {
    advice = "; it starts after scontrol release " + job;
  } else if (hasAny(reason, {"NotAvail", "Down", "DOWN", "Inactive"})) {
    advice = "; wait for the nodes, or run cosplit cancel and submit to another partition";
  }
  return fmt::format("Slurm's reason is {}{}", reason, advice);
}

}  // namespace cosplit
