// The options of a job. Help, parsing, validation and the fingerprint all come from this one table.
#pragma once

#include "cosplit/job_spec.hpp"
#include "problems/priors/prior_type.hpp"
#include "text/option.hpp"

namespace cosplit {

/// Where in an option's value a path begins, if it has one.
using PathFinder = std::optional<std::size_t> (*)(std::string_view value);

/// For a value that is a path.
std::optional<std::size_t> wholePath(std::string_view value);

/// The jobs that an option applies to. In any other it is most likely a mistake.
struct Domain {
  bool (*contains)(const JobSpec&) = nullptr;
  /// Completes "-name applies only to ".
  std::string_view description{};
  /// Whether the job's prior must list the option, too.
  bool ofPrior = false;
};

struct JobOption {
  Option<JobSpec> option;
  Domain domain{};
  PathFinder findPath = nullptr;

  /// `name` is the option as messages should give it.
  void set(JobSpec& spec, std::string_view text, std::string_view name) const {
    option.set(spec, text, name);
    spec.named.push_back(option.name);
  }
};

struct JobOptionGroup {
  std::string_view title;
  std::vector<JobOption> options;
};

const std::vector<JobOptionGroup>& jobOptions();

/// Calls `visit` with each of them.
void forEachJobOption(const std::function<void(const JobOption&)>& visit);

/// The files that it reads, each with its option.
std::vector<std::pair<std::string, std::filesystem::path>> filesOf(const JobSpec& spec);

/// Whether the option is PETSc's, for an inner solver. Only setting that up shows if it is spelt
/// right.
bool isForInnerSolver(std::string_view name);

/// Whether it is one of the built-in problems with a prior.
bool hasPrior(const JobSpec& spec);

/// Whether it leaves `auto` free to take the direct solver, where there is one.
bool solvesDirectly(const JobSpec& spec);
/// For a job that has one.
const PriorType& priorOf(const JobSpec& spec);

}  // namespace cosplit
