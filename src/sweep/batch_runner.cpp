#include "sweep/batch_runner.hpp"

#include <algorithm>

namespace cosplit {

BatchRunner::BatchRunner(const SweepJob& job, std::vector<Unit> units, Checkpoints* checkpoints,
                         Vec room)
    : job_(job), queue_(std::move(units)) {
  const std::size_t count = std::min(queue_.size(), job.itemModel.model->batchSize());
  while (runs_.size() < count) runs_.emplace_back(job, checkpoints, count == 1 ? room : nullptr);
  // Items are then set up once, and read and stored in their order.
  if (job.header.axes.isBatch()) std::ranges::sort(queue_);
  std::ranges::reverse(queue_);
  for (const Unit& unit : queue_) {
    for (const std::size_t point : unit) totalCost_ += job.header.predictedCost[point];
  }
}

bool BatchRunner::refill() {
  for (UnitRun& run : runs_) {
    if (run.busy() || queue_.empty()) continue;
    run.begin(std::move(queue_.back()));
    queue_.pop_back();
  }
  return busy();
}

bool BatchRunner::busy() const {
  return std::ranges::any_of(runs_, &UnitRun::busy);
}

void BatchRunner::runBatch() {
  const Clock::time_point begun = Clock::now();
  std::ranges::for_each(runs_, &UnitRun::prepare);
  job_.itemModel.model->runBatch();
  const double share =
      secondsSince(begun) / static_cast<double>(std::ranges::count_if(runs_, &UnitRun::busy));
  for (UnitRun& run : runs_) run.addSeconds(share);
}

bool BatchRunner::advance(const std::function<void(UnitRun::Finished)>& keep) {
  if (runs_.size() > 1) runBatch();
  bool any = false;
  for (UnitRun& run : runs_) {
    std::optional<UnitRun::Finished> finished = run.busy() ? run.advance() : std::nullopt;
    if (!finished) continue;
    doneCost_ += job_.header.predictedCost[finished->point];
    keep(std::move(*finished));
    any = true;
  }
  return any;
}

void BatchRunner::checkpoint(double worthwhile) {
  for (UnitRun& run : runs_) run.checkpoint(worthwhile);
}

// A point that does not tell counts as predicted, as long as others outweigh it.
double BatchRunner::shareDone() {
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

}  // namespace cosplit
