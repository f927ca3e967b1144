#pragma once

#include <set>

#include "io/result/result_file.hpp"
#include "store/store.hpp"
#include "sweep/pacer.hpp"
#include "sweep/plan.hpp"
#include "sweep/search_run.hpp"

namespace cosplit {

/// The store that holds the checkpoints, and the files known to exist there.
struct Checkpoints {
  const Store& store;
  std::set<Path> files;
};

/// Solves the points of one unit after another, a block of iterations at a time: first any search,
/// then the reference if there is one, then each solver. Calls are collective on the job's ranks.
class UnitRun {
 public:
  /// `checkpoints` may be null. It solves into `room`, or without into a vector of its own.
  UnitRun(const SweepJob& job, Checkpoints* checkpoints, Vec room);

  void begin(Unit unit);
  [[nodiscard]] bool busy() const { return !unit_.empty(); }

  struct Finished {
    std::size_t point;
    SolvedPoint solved;  ///< its solution is valid until the next `advance`
    /// Checkpoints to remove once the point is stored.
    std::vector<Path> obsolete;
  };

  /// See Split::prepare. `addSeconds` then charges it its share of the work done in the batch.
  void prepare();
  void addSeconds(double seconds) { seconds_ += seconds; }

  /// Makes a trial, starts a solve or takes one block, and returns the point that this finishes, if
  /// any.
  std::optional<Finished> advance();

  /// Saves the search and the solve under way, each if it has run for at least `worthwhile`
  /// seconds.
  void checkpoint(double worthwhile);

  /// Of the point under way, in the units of the predicted costs.
  struct Effort {
    /// In this run.
    double spent = 0;
    /// With what is left, less what was predicted.
    double excess = 0;
    /// Whether it has shown how it converges; and whether it has far outlasted its prediction.
    bool known = true;
    bool overdue = false;
  };
  [[nodiscard]] Effort effort();

 private:
  [[nodiscard]] Split& active() { return needsReference_ ? referenceSplit_ : split_; }
  /// The next one, with what the search has chosen.
  [[nodiscard]] Point point() const;
  [[nodiscard]] Path checkpointOf(bool reference) const;
  [[nodiscard]] Path checkpointOfSearch() const;
  [[nodiscard]] bool hasCheckpoints() const {
    return checkpoints_ != nullptr && !checkpoints_->files.empty();
  }
  void takeItem();
  /// Says whether the point still has to be searched for.
  bool search();
  void startOrResume();
  void acceptOrDropReference();
  Finished conclude(Record record, History history);

  const SweepJob& job_;
  Checkpoints* checkpoints_;
  Split split_;
  Split referenceSplit_;
  ItemModel itemModel_;
  std::optional<std::size_t> item_;  // that it is of
  std::optional<SearchRun> search_;  // of that item
  double searchSeconds_ = 0;
  std::string lastFailure_;
  Vector solution_;
  Vector reference_;
  Unit unit_;  // what is left, the next point last
  bool needsReference_ = false;
  bool solving_ = false;
  bool iterated_ = false;  // since it started or resumed
  std::int64_t resumedAt_ = 0;
  double seconds_ = 0;  // of the solve under way
};

}  // namespace cosplit
