#include "sweep/worker.hpp"

#include <algorithm>
#include <deque>

#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "store/merge.hpp"
#include "sweep/unit_run.hpp"
#include "text/text.hpp"

namespace cosplit {
namespace {

std::set<Path> listCheckpoints(MPI_Comm comm, const Store& store) {
  const std::string names = fromRoot(comm, [&] {
    std::string text;
    for (const Path& file : store.files("checkpoint")) text += file.filename().string() + '/';
    return text;
  });
  std::set<Path> files;
  for (const std::string_view name : split(names, '/')) {
    if (!name.empty()) files.insert(store.folder() / name);
  }
  return files;
}

class Worker {
 public:
  Worker(const Assignment& job, const Store& store, std::vector<Unit> units,
         const WorkerOptions& options)
      : job_(job),
        store_(store),
        options_(options),
        comm_(commOf(job.input)),
        queue_(std::move(units)),
        checkpoints_(listCheckpoints(comm_, store)),
        pacer_(comm_, options.intervals),
        parts_(store, job.header),
        announced_(!options.single) {
    while (runs_.size() < std::min(queue_.size(), job.subject.model->batchSize()))
      runs_.emplace_back(job, store, checkpoints_);
    // Items are then set up once, and read and stored in their order.
    if (job.header.axes.isBatch()) std::ranges::sort(queue_);
    std::ranges::reverse(queue_);
    for (const Unit& unit : queue_) {
      for (const std::size_t point : unit) totalCost_ += job.header.predictedCost[point];
    }
  }

  bool work() {
    while (refill()) {
      if (runs_.size() > 1) runBatch();
      const Pacer::Due due = advanceAll() ? pacer_.pollNow() : pacer_.poll();
      // Finished points first: after SIGTERM there may be no more than a second.
      if (due.stop || due.part || parts_.full()) flush();
      if (due.stop || due.checkpoint)
        checkpoint(due.stop ? 0 : options_.intervals.checkpoints / 10);
      if (due.stop) return !refill();
      if (options_.progress) options_.progress(shareDone());
    }
    flush();
    return true;
  }

 private:
  // Gives idle runs new units, and says whether any run is busy.
  bool refill() {
    for (UnitRun& run : runs_) {
      if (run.busy() || queue_.empty()) continue;
      run.begin(std::move(queue_.back()));
      queue_.pop_back();
    }
    return std::ranges::any_of(runs_, &UnitRun::busy);
  }

  void runBatch() {
    const Clock::time_point begun = Clock::now();
    std::ranges::for_each(runs_, &UnitRun::prepare);
    job_.subject.model->runBatch();
    const double share =
        secondsSince(begun) / static_cast<double>(std::ranges::count_if(runs_, &UnitRun::busy));
    for (UnitRun& run : runs_) run.addSeconds(share);
  }

  // Says whether a point finished.
  bool advanceAll() {
    bool any = false;
    for (UnitRun& run : runs_) {
      std::optional<UnitRun::Finished> finished = run.busy() ? run.advance() : std::nullopt;
      if (finished) keep(std::move(*finished));
      any = any || finished;
    }
    return any;
  }

  // A point that does not tell counts as predicted, as long as others outweigh it.
  double shareDone() {
    double done = doneCost_;
    double total = totalCost_;
    for (UnitRun& run : runs_) {
      const UnitRun::Effort effort = run.effort();
      const bool alone = queue_.empty() && runs_.size() == 1;
      if (!effort.known && (alone || effort.overdue)) return notMeasured;
      done += effort.spent;
      total += effort.excess;
    }
    return done / total;
  }

  void keep(UnitRun::Finished finished) {
    doneCost_ += job_.header.predictedCost[finished.point];
    if (options_.single && publishSingle(store_, job_.header, finished.solved, job_.inputs()))
      return;
    parts_.add(job_.header.axes.at(finished.point), std::move(finished.solved));
    obsolete_.insert(obsolete_.end(), finished.obsolete.begin(), finished.obsolete.end());
  }

  void announceOnce() {
    if (!std::exchange(announced_, true)) job_.announceIn(store_);
  }

  void flush() {
    if (parts_.empty()) return;
    announceOnce();
    parts_.flush();
    onRoot(comm_, [&] { std::ranges::for_each(obsolete_, discard); });
    obsolete_.clear();
  }

  void checkpoint(double worthwhile) {
    if (std::ranges::none_of(runs_, &UnitRun::busy)) return;
    announceOnce();
    for (UnitRun& run : runs_) run.checkpoint(worthwhile);
  }

  const Assignment& job_;
  const Store& store_;
  const WorkerOptions& options_;
  MPI_Comm comm_;
  std::vector<Unit> queue_;  // the next one last
  std::set<Path> checkpoints_;
  std::vector<Path> obsolete_;
  Pacer pacer_;
  PartWriter parts_;
  std::deque<UnitRun> runs_;  // several where the model works in batches
  bool announced_;
  double totalCost_ = 0;
  double doneCost_ = 0;
};

}  // namespace

bool work(const Assignment& job, const Store& store, std::vector<Unit> units,
          const WorkerOptions& options) {
  return Worker(job, store, std::move(units), options).work();
}

}  // namespace cosplit
