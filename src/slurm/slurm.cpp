#include "slurm/slurm.hpp"

#include <fmt/format.h>

#include <map>
#include <regex>

#include "cosplit/error.hpp"
#include "io/system/staged.hpp"
#include "sweep/status.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

// Indices stay below MaxArraySize, and one array may also be limited in its number of tasks.
std::size_t arraySizeLimit() {
  constexpr std::size_t slurmDefault = 1001;
  const std::optional<Completed> config = runProgram({"scontrol", "show", "config"});
  if (!config || config->status != 0) return slurmDefault;
  const auto numberAfter = [&](const char* pattern, std::size_t otherwise) {
    std::smatch match;
    return std::regex_search(config->output, match, std::regex(pattern)) ? std::stoul(match[1])
                                                                         : otherwise;
  };
  const std::size_t size = numberAfter(R"(MaxArraySize\s*=\s*(\d{1,9}))", slurmDefault);
  if (size == 0)
    throw InputError("this Slurm has job arrays turned off; start the tasks with -task I/N");
  return std::min(size, numberAfter(R"(max_array_tasks=([1-9]\d{0,8}))", size));
}

// In a log's name % begins a field, and a backslash turns all fields off.
Words logOption(const Path& folder, std::string_view name) {
  if (folder.string().find('\\') != std::string::npos) return {};
  return {fmt::format("--output={}/{}", std::regex_replace(folder.string(), std::regex("%"), "%%"),
                      name)};
}

Words sbatch(const Submission& submission, std::string_view log, const Words& last) {
  Words command{"sbatch", "--parsable"};
  for (const Words& words :
       {logOption(slurmFolder(submission.job.result), log), submission.passedOn, last}) {
    command.insert(command.end(), words.begin(), words.end());
  }
  return command;
}

Path scriptPath(const Submission& submission, std::string_view name) {
  return slurmFolder(submission.job.result) / fmt::format("{}.sbatch", name);
}

std::vector<Words> arrayCommands(const Submission& submission, const Path& script) {
  const std::size_t limit = arraySizeLimit();
  std::map<std::size_t, std::vector<std::size_t>> indicesByOffset;
  for (const std::size_t task : submission.tasks)
    indicesByOffset[task / limit * limit].push_back(task % limit);
  std::vector<Words> commands;
  for (const auto& [offset, indices] : indicesByOffset) {
    const std::string throttle =
        submission.maxRunning > 0 ? fmt::format("%{}", submission.maxRunning) : "";
    commands.push_back(sbatch(
        submission, offset == 0 ? "task-%a.log" : fmt::format("task-{}+%a.log", offset),
        {"--array=" + toRanges(indices) + throttle, script.string(), std::to_string(offset)}));
  }
  return commands;
}

// The merge runs however the tasks end, so that what they finished reaches the result file.
Words mergeCommand(const Submission& submission, const Words& arrays) {
  Words last{"--nodes=1", "--ntasks=1", "--ntasks-per-node=1"};
  if (!arrays.empty())
    last.push_back(fmt::format("--dependency=afterany:{}", fmt::join(arrays, ":")));
  last.push_back(scriptPath(submission, "merge").string());
  return sbatch(submission, "merge.log", last);
}

std::string inOneLine(const std::string& output) {
  return fmt::format("{}", fmt::join(split(trimmed(output), '\n'), "; "));
}

Completed runSbatch(const Words& command) {
  std::optional<Completed> completed = runProgram(command);
  if (!completed) {
    throw InputError(
        "there is no sbatch on the PATH; submit from a Slurm login node, or add -dry_run");
  }
  return std::move(*completed);
}

std::string submitOne(const Words& command, const Words& earlier) {
  const Completed completed = runSbatch(command);
  for (const std::string_view line : split(completed.output, '\n')) {
    const std::string_view id = line.substr(0, line.find(';'));
    if (completed.status == 0 && !id.empty() &&
        id.find_first_not_of("0123456789") == std::string::npos) {
      return std::string(id);
    }
  }
  throw SystemError(fmt::format(
      "sbatch refused a job ({}){}", inOneLine(completed.output),
      earlier.empty() ? ""
                      : fmt::format("; job {} is queued, so submit again once it has ended",
                                    fmt::join(earlier, " and "))));
}

}  // namespace

Path slurmFolder(const Path& result) {
  return result.string() + ".slurm";
}

std::string describeSubmission(const Submission& submission) {
  std::string text =
      fmt::format("{}\n{}\n", sweepScript(submission.job), mergeScript(submission.job));
  Words ids;
  for (const Words& command : arrayCommands(submission, scriptPath(submission, "sweep"))) {
    text += shellQuoted(command) + "\n";
    ids.push_back(fmt::format("ARRAY{}", ids.size() + 1));
  }
  return text + shellQuoted(mergeCommand(submission, ids)) + "\n";
}

void testSubmission(const Submission& submission) {
  Words trial{"sbatch", "--test-only", fmt::format("--ntasks={}", submission.job.ranks)};
  if (submission.job.timeLimit) trial.push_back("--time=" + *submission.job.timeLimit);
  trial.insert(trial.end(), submission.passedOn.begin(), submission.passedOn.end());
  trial.emplace_back("--wrap=true");
  if (const Completed completed = runSbatch(trial); completed.status != 0) {
    throw InputError(fmt::format("sbatch would refuse this job ({})", inOneLine(completed.output)));
  }
}

Words submit(const Submission& submission) {
  writeWholeFile(scriptPath(submission, "sweep"), sweepScript(submission.job));
  writeWholeFile(scriptPath(submission, "merge"), mergeScript(submission.job));
  Words ids;
  for (const Words& command : arrayCommands(submission, scriptPath(submission, "sweep"))) {
    ids.push_back(submitOne(command, ids));
  }
  ids.push_back(submitOne(mergeCommand(submission, ids), ids));
  return ids;
}

}  // namespace cosplit
