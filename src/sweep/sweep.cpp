#include "sweep/sweep.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "io/system/hash.hpp"
#include "petsc/interrupt.hpp"
#include "store/admission.hpp"
#include "store/merge.hpp"
#include "sweep/disk.hpp"

namespace cosplit {
namespace {

std::vector<std::size_t> pointsOf(const std::vector<Unit>& units) {
  std::vector<std::size_t> points;
  for (const Unit& unit : units) points.insert(points.end(), unit.begin(), unit.end());
  std::ranges::sort(points);
  return points;
}

std::size_t countPoints(const std::vector<Unit>& units) {
  std::size_t count = 0;
  for (const Unit& unit : units) count += unit.size();
  return count;
}

void solvePending(const Teams& teams, const SweepJob& job, const Store& store,
                  const std::vector<Unit>& share, const std::vector<std::uint8_t>& done,
                  const SweepOptions& options) {
  const bool isRoot = rankIn(teams.world()) == 0;
  std::vector<Unit> pending = pendingOf(share, done);
  Workload workload{.points = countPoints(share), .pending = countPoints(pending)};
  std::vector<std::vector<Unit>> groups = spread(job.header, std::move(pending), teams.count());
  workload.predictedCost = costOfBusiest(job.header, groups);
  workload.disk = diskFor(job.header, workload.pending, !options.task);
  onRoot(teams.world(), [&] { requireDisk(store, workload.disk, false); });
  if (isRoot && options.starting) options.starting(workload);
  if (groups.front().empty()) return;

  const WorkerOptions workerOptions{.intervals = options.intervals,
                                    .single = job.header.axes.size() == 1 && !options.task,
                                    .group = teams.index(),
                                    .progress = isRoot ? options.progress : nullptr};
  teams.inEach([&] {
    if (teams.index() == 0 && !workerOptions.single) job.announceIn(store);
  });
  bool finished = true;
  teams.inEach(
      [&] { finished = work(job, store, std::move(groups[teams.index()]), workerOptions); });
  if (anyOver(teams.world(), !finished)) throw Interrupted();
}

// The state of this job after its points are stored. Nothing if a signal stopped the merge.
std::optional<Ledger> settle(const Store& store, const Header& header, bool merges) {
  if (!merges) {
    Inventory inventory = takeInventory(store, Verify::size);
    inventory.keepOnly(header.settings);
    return ledgerOf(inventory, header);
  }
  try {
    Ledger ledger = merge(store);
    if (ledger.header.settings == header.settings) return ledger;
    throw SystemError(fmt::format("another job replaced {} during this run: {}",
                                  store.result().string(),
                                  describeDifferences(header.settings, ledger.header.settings)));
  } catch (const Interrupted&) {
    return std::nullopt;
  }
}

// Equal only where the tasks have the same shares, and their parts the same datasets.
std::string nameOfPlan(const Header& header) {
  const Contents& contents = header.contents;
  return hashOf(fmt::format("{} {} {} {}{}", nameOfRun(header), contents.sure, contents.whiteness,
                            hashOfNumbers(header.predictedCost),
                            contents.heldOut ? " held out" : ""));
}

// The numbers in `ledger` of points of `axes`; a run beside this one may have widened the grid.
std::vector<std::size_t> renumbered(std::vector<std::size_t> points, const Axes& axes,
                                    const Ledger& ledger) {
  if (axes == ledger.header.axes) return points;
  const Renumbering renumbering(axes, ledger.header.axes);
  for (std::size_t& point : points) {
    const std::optional<std::size_t> found = renumbering(point);
    if (!found) throw SystemError("another job replaced the result during this run");
    point = *found;
  }
  return points;
}

}  // namespace

SweepOutcome runSweep(const Teams& teams, SweepJob& job, const Store& whole,
                      const SweepOptions& options) {
  MPI_Comm world = teams.world();
  const Task task = options.task.value_or(Task{});
  job.header.tasks = static_cast<std::int64_t>(task.count);
  job.header.groups = static_cast<std::int64_t>(teams.count());
  const Store store = whole.ofTask(nameOfPlan(job.header), task.index);
  const std::vector<Unit> share = std::move(planTasks(job.header, task.count)[task.index]);

  Overwrite overwrite = Overwrite::never;
  if (options.overwrite) overwrite = options.task ? Overwrite::misfits : Overwrite::everything;
  if (overwrite == Overwrite::everything)
    onRoot(world,
           [&] { requireDisk(store, diskFor(job.header, job.header.axes.size(), true), true); });

  // A part that turns out to be damaged leaves points pending, which the next round computes.
  constexpr int rounds = 3;
  for (int round = 0; round < rounds; ++round, overwrite = Overwrite::never) {
    // A thousand tasks must not each read every byte that the others wrote.
    const Verify verify = options.task ? Verify::size : Verify::hash;
    const auto done =
        fromRoot(world, [&] { return admit(store, job.header, overwrite, verify).done(); });
    solvePending(teams, job, store, share, done, options);

    SweepOutcome outcome;
    enum class State : std::uint8_t { complete, incomplete, interrupted };
    const State state = fromRoot(world, [&] {
      std::optional<Ledger> ledger = settle(store, job.header, !options.task);
      if (!ledger) return State::interrupted;
      outcome.share = renumbered(pointsOf(share), job.header.axes, *ledger);
      outcome.ledger = std::move(*ledger);
      const auto isDone = [&](std::size_t point) { return outcome.ledger.records[point]->done(); };
      return std::ranges::all_of(outcome.share, isDone) ? State::complete : State::incomplete;
    });
    if (state == State::interrupted) throw Interrupted();
    if (state == State::complete) return outcome;
  }
  throw SystemError(fmt::format("parts in {} keep getting damaged or lost; check its file system",
                                store.folder().string()));
}

}  // namespace cosplit
