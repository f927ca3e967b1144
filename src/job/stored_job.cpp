#include "job/stored_job.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>

#include "io/system/process.hpp"
#include "job/options/options.hpp"
#include "job/setup/stored_choices.hpp"
#include "petsc/interrupt.hpp"
#include "petsc/memory.hpp"
#include "sweep/grid.hpp"

namespace cosplit {
namespace {

// Each group has read the files for itself, and each rank the options.
void requireOneJob(MPI_Comm world, const Header& header) {
  if (sizeOf(world) == 1) return;
  const Axes& axes = header.axes;
  if (sameOver(world, fmt::format("{} {} {} {}", fingerprintOf(header.settings),
                                  fmt::join(axes.solvers, ","), fmt::join(axes.chi, ","),
                                  fmt::join(axes.mu, ","))))
    return;
  throw InputError(
      "the ranks see different data or options under the same names; wait until the files are "
      "written, or put them on a shared file system");
}

}  // namespace

void requireHdf5Name(const Path& path) {
  const std::string extension = lowered(path.extension().string());
  if (std::ranges::count(Words{".csv", ".txt", ".npy", ".png", ".tif", ".tiff", ".html", ".nii"},
                         extension) == 0)
    return;
  throw InputError(fmt::format(
      "-output is written as HDF5, so name it .h5, not {}; -export, cosplit export and cosplit "
      "report make other files from a result",
      extension));
}

Store storeOf(MPI_Comm world, const JobSpec& spec) {
  if (spec.output.file.empty())
    throw InputError("-output is missing; name the result file, as in -output run.h5");
  Store store(spec.output.file);
  onRoot(world, [&] {
    requireWritable(store.result());
    for (const auto& [option, file] : filesOf(spec)) {
      std::error_code absent;
      if (std::filesystem::equivalent(file, store.result(), absent))
        throw InputError(fmt::format("-output is the file of -{}; choose another name", option));
    }
  });
  requireHdf5Name(store.result());
  return store;
}

StoredJob::StoredJob(MPI_Comm world, const JobSpec& spec, Purpose purpose,
                     const Spreading& spreading, bool dryRun)
    : teams_(world, spreading.ranksPerJob),
      task_(spreading.task),
      store_(storeOf(world, spec)),
      innerOptions_(spec.innerOptions) {
  if (task_ && task_->index >= task_->count)
    throw InputError("a task's index must lie under its count");
  agree(world, [&] { spec_ = validated(spec, purpose); });
  countRanksOnNode(world);
  const Abandonable settingUp;
  Sources sources(teams_.group(), spec_);
  // The first group decomposes a dense operator, and the others then read what it has kept.
  const bool first = teams_.index() == 0 || std::holds_alternative<Identity>(spec_.fit.forward);
  const AssemblyOptions options{
      .purpose = purpose, .store = &store_, .dryRun = dryRun, .isTask = task_.has_value()};
  try {
    for (const bool turn : {first, !first}) {
      teams_.inEach([&] {
        if (turn) sweepJob_ = assemble(sources, spec_, options);
      });
    }
  } catch (const InputError& error) {
    if (spec_.output.overwrite) throw;
    throw InputError(error.what() + fromRoot(world, [&] {
                       return earlierReadingOf(store_, spec_.input.file, error.what());
                     }));
  }
  requireOneJob(world, sweepJob_.header);
}

SweepOutcome StoredJob::run(std::function<void(const Workload&)> starting,
                            std::function<void(double)> progress) {
  const OutputSpec& output = spec_.output;
  SweepOptions options{task_,
                       output.overwrite,
                       {output.saveEvery, output.checkpointEvery},
                       std::move(starting),
                       std::move(progress)};
  for (Axes& axes = sweepJob_.header.axes;; options.overwrite = false) {
    SweepOutcome outcome = runSweep(teams_, sweepJob_, store_, options);
    // A task sees only its own points.
    if (task_ || !sweepJob_.widened) return outcome;
    Axes wider = axes;
    onRoot(teams_.world(), [&] { wider = sweepJob_.widened(axes, outcome.ledger); });
    broadcast(teams_.world(), wider.chi);
    broadcast(teams_.world(), wider.mu);
    if (wider == axes || wider.size() > maxGridPoints) return outcome;
    axes = std::move(wider);
    teams_.inEach([&] { predictCosts(sweepJob_); });
  }
}

std::size_t StoredJob::countLoosePoints(const Ledger& ledger) const {
  const Tolerances& tolerances = spec_.split.tolerances;
  if (tolerances.scale != Scale::spread || ledger.header.axes.isBatch()) return 0;
  const double limit =
      std::max(tolerances.absolute, std::max(100 * tolerances.relative, 1e-4) * sweepJob_.spread);
  return static_cast<std::size_t>(std::ranges::count_if(ledger.records, [&](const Record* record) {
    return record->reason == Reason::certified && record->errorBound > limit &&
           std::isinf(record->objectiveBound);
  }));
}

}  // namespace cosplit
