#include "cli/job_options.hpp"

#include <algorithm>
#include "petsc/comm.hpp"

namespace cosplit::cli {
namespace {

// The options as a command line, without those that differ between the runs of one sweep.
std::string optionsText(const Arguments& arguments) {
  Words words;
  for (const Words& option : arguments.spelledOut()) {
    if (option[0] != "-task" && option[0] != "-overwrite" && option[0] != "-export")
      words.insert(words.end(), option.begin(), option.end());
  }
  return shellQuoted(words);
}

// Moves the most common options out of `groups`, into a group of their own.
OptionGroup commonAmong(std::vector<OptionGroup>& groups) {
  OptionGroup common{"Common", {}};
  for (const std::string_view name :
       {"input", "column", "axes", "missing", "chi", "mu", "output", "overwrite", "problem",
        "operator", "boundary", "prior", "loss", "truth", "solver", "split_rtol", "split_ftol"}) {
    for (OptionGroup& group : groups) {
      const auto found = std::ranges::find(group.options, name, &Option::name);
      if (found == group.options.end()) continue;
      common.options.push_back(std::move(*found));
      group.options.erase(found);
    }
  }
  return common;
}

}  // namespace

std::vector<OptionGroup> jobOptionsAnd(std::vector<OptionGroup> own) {
  std::vector<OptionGroup> groups;
  for (const JobOptionGroup& declared : jobOptions()) {
    std::vector<Option>& options = groups.emplace_back(OptionGroup{declared.title, {}}).options;
    for (const auto& [option, domain, findPath] : declared.options) {
      options.push_back({option.name, option.value, option.help(), findPath});
      if (option.name == "solver") options.push_back({"split_type", "LIST", "the same as -solver"});
    }
  }
  own.insert(own.begin(), commonAmong(groups));
  std::ranges::move(groups, std::back_inserter(own));
  return own;
}

JobSpec specOf(const Arguments& arguments) {
  JobSpec spec{.innerOptions = arguments.inner};
  agree(MPI_COMM_WORLD, [&] {
    forEachJobOption([&](const JobOption& known) {
      const std::string name(known.option.name);
      if (const auto text = arguments.find(name)) known.set(spec, *text, "-" + name);
    });
  });
  spec.output.description = optionsText(arguments);
  return spec;
}

}  // namespace cosplit::cli
