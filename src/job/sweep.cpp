// Sweeps, as the library's users run them.
#include <algorithm>
#include <numeric>

#include "cosplit/job.hpp"
#include "job/stored_job.hpp"
#include "petsc/interrupt.hpp"
#include "store/merge.hpp"

namespace cosplit {
namespace {

// The ledger is that of rank 0.
SweepResult resultOf(MPI_Comm comm, const Ledger& ledger, const std::vector<std::size_t>& points) {
  SweepResult result;
  for (const std::size_t index : points) {
    const Point point = ledger.header.axes.at(index);
    const Record& r = *ledger.records[index];
    result.points.push_back({point.solver,
                             {point.chi, point.mu},
                             {r.reason, r.iterations, r.objective, r.errorBound, r.rateObserved,
                              r.seconds, r.objectiveBound},
                             r.psnr,
                             r.sure,
                             r.whiteness,
                             point.item.value_or(0),
                             r.heldOut});
  }
  result.converged = std::ranges::all_of(
      result.points, [](const PointResult& point) { return converged(point.outcome.reason); });
  broadcast(comm, result.converged);
  return result;
}

}  // namespace

SweepResult sweep(MPI_Comm comm, const JobSpec& spec, const Spreading& spreading) {
  StoredJob job(comm, spec, Purpose::sweep, spreading);
  std::size_t computed = 0;
  try {
    const SweepOutcome outcome =
        job.run([&](const Workload& workload) { computed += workload.pending; });
    SweepResult result = resultOf(comm, outcome.ledger, outcome.share);
    broadcast(comm, computed);
    result.computed = computed;
    forgetInterrupt();
    return result;
  } catch (const Interrupted&) {
    forgetInterrupt();
    return {.points = {}, .interrupted = true};
  }
}

SweepResult mergeSweep(MPI_Comm comm, const std::filesystem::path& result) {
  Ledger ledger;
  const bool interrupted = fromRoot(comm, [&] {
    try {
      ledger = merge(Store(result));
      return false;
    } catch (const Interrupted&) {
      return true;
    }
  });
  forgetInterrupt();
  if (interrupted) return {.points = {}, .interrupted = true};
  std::vector<std::size_t> points(ledger.records.size());
  std::iota(points.begin(), points.end(), 0);
  return resultOf(comm, ledger, points);
}

void requestStop() noexcept {
  requestInterrupt();
}

}  // namespace cosplit
