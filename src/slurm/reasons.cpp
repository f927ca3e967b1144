#include "slurm/reasons.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

namespace cosplit {
namespace {

using namespace std::string_view_literals;

template <std::size_t count>
bool hasAny(std::string_view reason, const std::array<std::string_view, count>& parts) {
  return std::ranges::any_of(
      parts, [&](std::string_view part) { return reason.find(part) != reason.npos; });
}

}  // namespace

bool isHopeless(std::string_view reason) {
  // Limits of accounts and QOS are named like QOSMaxWallDurationPerJobLimit and
  // QOSMinCpuNotSatisfied.
  return hasAny(reason, std::array{"PartitionConfig"sv, "PartitionTimeLimit"sv,
                                   "PartitionNodeLimit"sv, "BadConstraints"sv, "InvalidAccount"sv,
                                   "InvalidQOS"sv, "NotAllowed"sv, "NeverSatisfied"sv, "PerJob"sv,
                                   "PerNode"sv, "MaxMemPerLimit"sv, "QOSMin"sv});
}

std::string explainWaiting(std::string_view reason, const std::string& job) {
  if (reason.empty() || reason == "None") return "";
  std::string advice;
  if (isHopeless(reason)) {
    advice = fmt::format(
        "; it cannot start as it is, so submit again with {} or another partition, which replaces "
        "it",
        hasAny(reason, std::array{"Time"sv, "Wall"sv})
            ? "a shorter -time"
            : "other -time, -ranks, -merge_options or options of sbatch,");
  } else if (hasAny(reason, std::array{"Held"sv, "held"sv})) {
    advice = "; it starts after scontrol release " + job;
  } else if (hasAny(reason, std::array{"NotAvail"sv, "Down"sv, "DOWN"sv, "Inactive"sv})) {
    advice = "; wait for the nodes, or run cosplit cancel and submit to another partition";
  }
  return fmt::format("Slurm's reason is {}{}", reason, advice);
}

}  // namespace cosplit
