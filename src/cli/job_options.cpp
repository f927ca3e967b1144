#include "cli/job_options.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "cli/data_options.hpp"
#include "cli/problem_setup.hpp"
#include "cli/resolve.hpp"
#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "solver/split_options.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

OptionGroup solverOptions() {
  OptionGroup group{
      "Solver",
      {{"solver", "LIST", "ea, fbs, fbs2, fbs3, prs, drs, lprs, ppa, fista, pdhg, all (auto)"}}};
  group.options.push_back({"split_type", "LIST", "the same as -solver"});
  for (const auto& option : splitOptions())
    group.options.push_back({option.name, option.value, option.meaning});
  return group;
}

}  // namespace

std::vector<OptionGroup> jobOptionsAnd(std::vector<OptionGroup> own) {
  std::vector<OptionGroup> groups = problemOptions();
  groups.insert(groups.begin(), dataOptions());
  groups.push_back(solverOptions());
  groups.push_back(
      {"Output",
       {{"output", "FILE", "the result file; the same job goes on from what is there",
         Option::Kind::path},
        {"overwrite", "", "replace what is there"},
        {"history_every", "K", "record every Kth iteration, or none with 0 (ever sparser)"},
        {"reference", "", "also find the exact solution, and record the true error"},
        {"save_solution", "", "store every solution (true)"},
        {"sure", "", "score denoising without the truth (in sweeps, and with -sigma)"},
        {"save_every", "SECONDS", "between saves of finished points (5)"},
        {"checkpoint_every", "SECONDS", "between saves of a solve under way (600)"}}});
  std::ranges::move(own, std::back_inserter(groups));
  return groups;
}

void requireHdf5Name(const Path& path) {
  const std::string extension = lowered(path.extension().string());
  if (std::ranges::count(Words{".csv", ".txt", ".npy", ".png", ".tif", ".tiff", ".html"},
                         extension) == 0)
    return;
  throw InputError(
      fmt::format("-output is written as HDF5, so name it .h5, not {}; cosplit export and cosplit "
                  "report make other files from a result",
                  extension));
}

Store storeOf(const Arguments& arguments) {
  Store store(arguments.required("output", "name the result file, as in -output run.h5"));
  onRoot(MPI_COMM_WORLD, [&] {
    requireWritable(store.result());
    for (const OptionGroup& group : jobOptionsAnd({})) {
      for (const Option& option : group.options) {
        const auto value = arguments.find(std::string(option.name));
        const auto start =
            value && option.name != "output" ? pathStart(option, *value) : std::nullopt;
        std::error_code absent;
        if (start && std::filesystem::equivalent(ArrayLocation::parse(value->substr(*start)).path,
                                                 store.result(), absent)) {
          throw InputError(
              fmt::format("-output is the file of -{}; choose another name", option.name));
        }
      }
    }
  });
  requireHdf5Name(store.result());
  return store;
}

}  // namespace cosplit::cli
