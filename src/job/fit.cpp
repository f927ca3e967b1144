#include "job/fit.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "job/solutions.hpp"
#include "job/stored_job.hpp"
#include "petsc/interrupt.hpp"
#include "store/best.hpp"
#include "store/verdict.hpp"
#include "sweep/batch_runner.hpp"
#include "sweep/grid.hpp"

namespace cosplit {
namespace {

Purpose purposeOf(const JobSpec& spec) {
  return spec.grid.chi.size() <= 1 && spec.grid.mu.size() <= 1 ? Purpose::solve : Purpose::sweep;
}

// Lower is better. Of equals the first point wins.
std::tuple<bool, bool, double, std::size_t> standingOf(const Record& record,
                                                       const Contents& contents,
                                                       std::size_t point) {
  return {record.reason == Reason::failed, !converged(record.reason),
          std::fmin(lossOf(record, contents), unbounded), point};
}

// Makes room in `fit` for each item. The job then adds its warnings to it, so it must not move.
void beginFit(Fit& fit, SweepJob& job) {
  if (job.header.choosesPoint() && job.header.contents.score == Score::none)
    throw InputError("no score can choose the point here; give one -chi and one -mu, or -truth");
  fit.items.resize(job.header.axes.items);
  fit.positions = Vector::share(job.positions);
  fit.owned = ownedRange(job.layout);
  fit.values =
      kernels::allocateFromHeap(std::max<std::size_t>(1, fit.items.size() * count(fit.owned)));
  job.complain = [&fit](const std::string& text) { fit.warnings.push_back(text); };
}

void endFit(Fit& fit, Ledger ledger) {
  if (fit.items.size() == 1 && fit.items[0].record.reason == Reason::failed &&
      !fit.warnings.empty())
    throw InputError(fit.warnings.back());
  for (const std::string_view warning : warningsOf(ledger.header))
    fit.warnings.emplace_back(warning);
  std::ranges::move(doubtsAboutBest(ledger), std::back_inserter(fit.warnings));
  fit.header = std::move(ledger.header);
}

// Solves the points of a grid that may widen, and keeps only the best solution of each item.
class GridRun {
 public:
  GridRun(SweepJob& job, Fit& fit)
      : job_(job), fit_(fit), records_(job.header.axes.size()), best_(fit.items.size()) {}

  void solvePending(const std::function<void(double)>& progress) {
    MPI_Comm comm = commOf(job_.input);
    std::vector<std::uint8_t> done(records_.size());
    std::ranges::transform(records_, done.begin(), &Record::done);
    const Vector room = records_.size() == 1 ? viewOf(comm, fit_.valuesOf(0)) : Vector();
    BatchRunner runner(job_, pendingOf(std::move(planTasks(job_.header, 1).front()), done), nullptr,
                       room);
    Pacer pacer(comm, {unbounded, unbounded});
    while (runner.refill()) {
      const bool finished =
          runner.advance([&](UnitRun::Finished point) { keep(std::move(point), room); });
      if ((finished ? pacer.pollNow() : pacer.poll()).stop) throw Interrupted();
      if (progress && rankIn(comm) == 0) progress(runner.shareDone());
    }
  }

  /// Says whether there are new points.
  bool widen() {
    if (!job_.widened) return false;
    Axes& axes = job_.header.axes;
    Axes wider = job_.widened(axes, ledger(job_.header));
    if (wider == axes || wider.size() > maxGridPoints) return false;
    const Renumbering renumbered(axes, wider);
    std::vector<Record> records(wider.size());
    for (std::size_t point = 0; point < records_.size(); ++point)
      records[*renumbered(point)] = std::move(records_[point]);
    for (std::optional<std::size_t>& point : best_) point = renumbered(*point);
    records_ = std::move(records);
    axes = std::move(wider);
    predictCosts(job_);
    return true;
  }

  [[nodiscard]] Ledger ledger(Header header) const {
    Ledger all{std::move(header), {}, {}, {}};
    for (const Record& record : records_) all.records.push_back(&record);
    return all;
  }

 private:
  void keep(UnitRun::Finished finished, Vec room) {
    const Header& header = job_.header;
    const std::size_t item = finished.point / header.axes.perItem();
    const Record& record = records_[finished.point] = finished.solved.record;
    std::optional<std::size_t>& best = best_[item];
    if (best && standingOf(records_[*best], header.contents, *best) <
                    standingOf(record, header.contents, finished.point))
      return;
    best = finished.point;
    fit_.items[item] = {record.resolved(header.axes.at(*best)), record,
                        std::move(finished.solved.history)};
    if (finished.solved.solution != room)
      std::ranges::copy(Reading(finished.solved.solution), fit_.valuesOf(item).begin());
  }

  SweepJob& job_;
  Fit& fit_;
  std::vector<Record> records_;
  std::vector<std::optional<std::size_t>> best_;
};

void fitInMemory(MPI_Comm comm, const JobSpec& given, const std::function<void(double)>& progress,
                 Fit& fit) {
  const Purpose purpose = purposeOf(given);
  const JobSpec spec = validated(given, purpose);
  const ScopedOptions innerOptions(spec.innerOptions);
  Sources sources(comm, spec);
  SweepJob job = assemble(sources, spec, {.purpose = purpose, .fingerprinted = false});
  beginFit(fit, job);
  GridRun run(job, fit);
  do {
    run.solvePending(progress);
  } while (run.widen());
  endFit(fit, run.ledger(std::move(job.header)));
}

Ledger readBest(const Store& store, Fit& fit) {
  const Extractor sweep(store);
  const Ledger& ledger = sweep.ledger();
  const Header& header = ledger.header;
  std::vector<std::optional<std::size_t>> points;
  for (std::size_t item = 0; item < fit.items.size(); ++item) {
    const std::size_t best =
        std::ranges::min(header.axes.pointsOf(item), {}, [&](std::size_t point) {
          return standingOf(*ledger.records[point], header.contents, point);
        });
    fit.items[item] = {ledger.pointAt(best), *ledger.records[best],
                       header.contents.history ? sweep.progressOf(best) : History()};
    points.emplace_back(best);
  }
  const Solutions solutions(sweep, points, store.result().parent_path());
  for (std::size_t item = 0; item < fit.items.size(); ++item) {
    solutions.read(
        static_cast<std::int64_t>(item) * header.contents.solutionShape.size() + fit.owned.begin,
        fit.valuesOf(item));
  }
  return ledger;
}

void fitStored(MPI_Comm comm, const JobSpec& spec, const std::function<void(double)>& progress,
               Fit& fit) {
  StoredJob job(comm, spec, purposeOf(spec), {.ranksPerJob = sizeOf(comm)});
  beginFit(fit, job.sweepJob());
  job.run({}, progress);
  agree(comm, [&] { endFit(fit, readBest(job.store(), fit)); });
}

}  // namespace

Fit fit(MPI_Comm comm, const JobSpec& spec, const std::function<void(double)>& progress) {
  Fit found;
  (spec.output.file.empty() ? fitInMemory : fitStored)(comm, spec, progress, found);
  return found;
}

}  // namespace cosplit
