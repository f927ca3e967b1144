#include "slurm/commands.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "text/text.hpp"

namespace cosplit {
namespace {

bool startsWithAny(std::string_view name, std::initializer_list<std::string_view> starts) {
  return std::ranges::any_of(starts,
                             [&](std::string_view start) { return name.starts_with(start); });
}

// sbatch hands its environment on, where these would tie the new job to the one around it.
bool isOfThisJob(std::string_view name) {
  const char* job = std::getenv("SLURM_JOB_ID");
  if (job == nullptr || startsWithAny(name, {"SLURM_CONF", "SLURM_CLUSTERS", "SLURM_JWT"}))
    return false;
  // Some sites give each job a folder of its own, which goes with it.
  if (name == "TMPDIR")
    return std::string_view(std::getenv("TMPDIR")).find(job) != std::string_view::npos;
  if (name.starts_with("PMIX_MCA_")) return false;
  return startsWithAny(name, {"SLURM_", "SLURMD_", "SRUN_", "PMIX_", "PMI_", "OMPI_COMM_WORLD_"});
}

}  // namespace

std::optional<Completed> askSlurm(Words command, const std::string& cluster, RunOptions options) {
  if (!cluster.empty()) command.insert(command.begin() + 1, "--clusters=" + cluster);
  // The user's defaults for squeue, sinfo and scancel would hide things from them, and an sbatch
  // that waits would queue no merge.
  options.withholds = [also = options.withholds](std::string_view name) {
    return isOfThisJob(name) || startsWithAny(name, {"SQUEUE_", "SCANCEL_", "SINFO_"}) ||
           name == "SBATCH_WAIT" || (also && also(name));
  };
  return runProgram(command, options);
}

std::string inOneLine(const std::string& output) {
  return fmt::format("{}", fmt::join(split(trimmed(output), '\n'), "; "));
}

}  // namespace cosplit
