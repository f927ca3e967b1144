#include "slurm/sbatch_options.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "cosplit/error.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

enum class Use : std::uint8_t { tasks, both, dropped, refused };

struct Known {
  std::string_view name;
  char letter;
  Use use;
};

// All others are for the tasks alone. With --quiet sbatch would not tell the job's number, and
// --signal would replace the one by which a task saves its work.
constexpr std::array<Known, 32> known{
    {{"account", 'A', Use::both},    {"partition", 'p', Use::both},
     {"qos", 'q', Use::both},        {"clusters", 'M', Use::both},
     {"constraint", 'C', Use::both}, {"chdir", 'D', Use::both},
     {"exclude", 'x', Use::both},    {"reservation", 0, Use::both},
     {"wckey", 0, Use::both},        {"comment", 0, Use::both},
     {"mail-user", 0, Use::both},    {"mail-type", 0, Use::both},
     {"export", 0, Use::both},       {"export-file", 0, Use::both},
     {"get-user-env", 0, Use::both}, {"nice", 0, Use::both},
     {"container", 0, Use::both},    {"uid", 0, Use::both},
     {"gid", 0, Use::both},          {"mcs-label", 0, Use::both},
     {"ntasks", 'n', Use::tasks},    {"time", 't', Use::tasks},
     {"output", 'o', Use::tasks},    {"quiet", 'Q', Use::dropped},
     {"array", 'a', Use::refused},   {"wrap", 0, Use::refused},
     {"test-only", 0, Use::refused}, {"wait", 'W', Use::refused},
     {"nodes", 'N', Use::tasks},     {"ntasks-per-node", 0, Use::tasks},
     {"signal", 0, Use::dropped},    {"no-requeue", 0, Use::tasks}}};

constexpr std::array<std::string_view, 3> overridingVariables{"SBATCH_NO_REQUEUE", "SBATCH_SIGNAL",
                                                              "SBATCH_OPEN_MODE"};

// sbatch takes any start of a name that is unambiguous, and refuses the others itself.
std::string fullName(std::string_view start) {
  const auto* found =
      std::ranges::find_if(known, [&](const Known& one) { return one.name.starts_with(start); });
  return std::string(found != known.end() && !start.empty() ? found->name : start);
}

Use useOf(std::string_view name) {
  const auto* found = std::ranges::find(known, name, &Known::name);
  return found != known.end() ? found->use : Use::tasks;
}

}  // namespace

void SbatchOptions::add(const std::string& word) {
  if (word.starts_with("--")) {
    const std::size_t sign = std::min(word.find('='), word.size());
    options_.push_back(
        {fullName(word.substr(2, sign - 2)), word.substr(std::min(sign + 1, word.size())), {word}});
    return;
  }
  // Switches may stand together, as in -QH.
  for (std::size_t at = 1; at < word.size(); ++at) {
    const bool isSwitch = std::string_view("HOQsvW").find(word[at]) != std::string_view::npos;
    const auto* found = std::ranges::find(known, word[at], &Known::letter);
    const std::string value = isSwitch ? "" : word.substr(at + 1);
    options_.push_back({found != known.end() ? std::string(found->name) : "",
                        value,
                        {fmt::format("-{}{}", word[at], value)}});
    if (!isSwitch) return;
  }
}

SbatchOptions::SbatchOptions(const Words& words) {
  for (const std::string& word : words) {
    if (word.starts_with('-')) {
      add(word);
    } else if (options_.empty() || !options_.back().value.empty() ||
               options_.back().name == "quiet") {
      throw InputError(inQuotes(word) + " after -- belongs to no option of sbatch");
    } else {
      options_.back().value = options_.back().words.emplace_back(word);
    }
  }
  if (valueOf("array"))
    throw InputError("cosplit sets sbatch's --array itself; use -tasks and -max_running");
  if (valueOf("wait"))
    throw InputError(
        "with --wait sbatch would hold up the merge; follow the jobs with cosplit status");
  for (const Given& option : options_) {
    if (useOf(option.name) == Use::refused)
      throw InputError(fmt::format(
          "submit cannot work with sbatch's --{}; -dry_run shows what it would do", option.name));
  }
}

std::optional<std::string> SbatchOptions::valueOf(std::string_view name) const {
  const auto found = std::find_if(options_.rbegin(), options_.rend(),
                                  [&](const Given& one) { return one.name == name; });
  return found != options_.rend() ? std::optional(found->value) : std::nullopt;
}

Words SbatchOptions::forTasks() const {
  Words words;
  for (const Given& option : options_) {
    if (useOf(option.name) != Use::dropped)
      words.insert(words.end(), option.words.begin(), option.words.end());
  }
  return words;
}

Words SbatchOptions::forMerge() const {
  Words words;
  for (const Given& option : options_) {
    if (useOf(option.name) == Use::both)
      words.insert(words.end(), option.words.begin(), option.words.end());
  }
  return words;
}

bool SbatchOptions::wouldOverrideScript(std::string_view variable) {
  return std::ranges::count(overridingVariables, variable) > 0;
}

Words SbatchOptions::warnings() const {
  Words all;
  for (const std::string_view variable : overridingVariables) {
    if (std::getenv(std::string(variable).c_str()) == nullptr) continue;
    all.push_back(fmt::format(
        "{} is ignored, so that tasks can save their work and go on after the time limit",
        variable));
  }
  if (const auto signal = valueOf("signal"); signal && !signal->starts_with("B:USR1")) {
    all.emplace_back(
        "tasks need --signal=B:USR1 to save their work, so only the time of your --signal counts");
  }
  if (valueOf("no-requeue")) {
    all.emplace_back(
        "with --no-requeue, a task saves its work and ends at the time limit; the same submit goes "
        "on with it");
  }
  return all;
}

bool SbatchOptions::isOnlyForTasks(std::string_view variable) {
  constexpr std::string_view prefix = "SBATCH_";
  if (!variable.starts_with(prefix)) return false;
  std::string name = lowered(variable.substr(prefix.size()));
  std::ranges::replace(name, '_', '-');
  return useOf(name) != Use::both;
}

}  // namespace cosplit
