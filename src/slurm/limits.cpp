#include "slurm/limits.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <regex>

#include "cosplit/error.hpp"
#include "slurm/commands.hpp"
#include "slurm/slurm_script.hpp"
#include "text/text.hpp"

namespace cosplit {

QueueLimits limitsOf(const std::string& cluster) {
  const std::optional<Completed> config = askSlurm({"scontrol", "show", "config"}, cluster);
  if (!config || config->status != 0) return {};
  const auto numberAfter = [&](const char* pattern) -> std::optional<std::size_t> {
    std::smatch match;
    return std::regex_search(config->output, match, std::regex(pattern))
               ? std::optional(std::stoul(match[1]))
               : std::nullopt;
  };
  const std::size_t size =
      numberAfter(R"(MaxArraySize\s*=\s*(\d{1,9}))").value_or(QueueLimits{}.ofArray);
  if (size == 0)
    throw InputError("this Slurm has job arrays turned off; start the tasks with -task I/N");
  return {std::min(size, numberAfter(R"(max_array_tasks=([1-9]\d{0,8}))").value_or(size)),
          numberAfter(R"(MaxJobCount\s*=\s*(\d{1,9}))")};
}

// Jobs that have ended count too, until Slurm forgets them.
void requireRoom(const std::string& cluster, std::size_t tasks, std::size_t limit) {
  const std::optional<Completed> all = askSlurm(
      {"squeue", "--noheader", "--all", "--array", "--states=all", "--format=%i"}, cluster);
  const auto taken =
      static_cast<std::size_t>(all && all->status == 0 ? std::ranges::count(all->output, '\n') : 0);
  if (taken + tasks + 1 < limit) return;
  throw InputError(fmt::format(
      "Slurm holds {} jobs and has {}, so {} tasks and a merge do not fit; {}", limit, taken, tasks,
      limit > taken + 2 ? fmt::format("take -tasks {} or fewer", limit - taken - 2)
                        : "try again later"));
}

std::optional<std::int64_t> minutesAllowedIn(const std::string& cluster,
                                             const std::string& partitions) {
  const std::optional<Completed> listed =
      askSlurm({"sinfo", "--noheader", "--all", "--format=%P|%l"}, cluster);
  if (!listed || listed->status != 0) return std::nullopt;
  // The default one has a star, and one without a limit has "infinite".
  static const std::regex form(R"(([^|*]+)(\*?)\|((?:\d{1,4}-)?\d{1,2}(?::\d\d){1,2}))");
  std::optional<std::int64_t> least;
  for (const std::string_view line : split(listed->output, '\n')) {
    std::cmatch fields;
    if (!std::regex_match(line.data(), line.data() + line.size(), fields, form) ||
        fields[3] == "0:00")
      continue;
    const bool isMeant = partitions.empty()
                             ? fields.length(2) > 0
                             : std::ranges::count(split(partitions, ','), fields.str(1)) > 0;
    if (isMeant) least = std::min(least.value_or(INT64_MAX), secondsOfTimeLimit(fields[3]) / 60);
  }
  return least;
}

}  // namespace cosplit
