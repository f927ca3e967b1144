#include "sweep/unit_run.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "cosplit/method.hpp"
#include "petsc/comm.hpp"
#include "petsc/vectors.hpp"
#include "solver/target.hpp"
#include "store/checkpoint.hpp"

namespace cosplit {
namespace {

// Stopping on the certificate would end well above rounding level, so the count comes from theory.
void aimAtRoundingLevel(Split& split) {
  split.setTolerances({});
  if (split.problem().direct) return split.setType("direct");
  const Rate rate = split.choice().step.rate;
  constexpr double reduction = std::numeric_limits<double>::epsilon() / 16;
  const bool trusted =
      split.problem().splittings[split.choice().splitting].provenance() != Provenance::estimated;
  split.setTolerances(rate.contracts() && trusted ? Tolerances{0, 0, rate.iterationsFor(reduction)}
                                                  : Tolerances{.relative = 1e-13, .objective = 0});
}

// Whether the solve that has just ended is fit to measure errors against. At the floor of rounding
// it cannot converge, so a fresh solve from it has to, at once.
bool reachedSolution(Split& split, Vec reference, Vec scratch) {
  if (converged(split.reason())) return true;
  if (split.reason() == Reason::diverged) return false;
  // A point alone is not enough of its state to start from.
  if (split.choice().type->iteration == Iteration::multipliers)
    return split.reason() == Reason::stagnated;
  const Outcome outcome = split.outcome();
  if (outcome.errorBound <= 1e-6 * std::min(norm(reference), split.problem().spread)) return true;
  check(VecCopy(reference, scratch));
  split.setTolerances({.relative = 1e-6, .maxIterations = 16, .objective = 0});
  split.setWarmStart(true);
  split.solve(scratch);
  split.setWarmStart(false);
  return converged(split.reason()) && distance(scratch, reference) <= 1e-6 * norm(reference);
}

// Where no error can be proven, a μ > 0 that a search chose ends with the same proof as 0 would.
void stopOnObjective(Split& split) {
  Tolerances tolerances = split.tolerances();
  if (tolerances.objective || split.choice().declared.rho > 0 || !split.boundsObjective()) return;
  tolerances.objective = objectiveShare(tolerances, true);
  split.setTolerances(tolerances);
}

void complain(const SweepJob& job, const std::string& text) {
  if (job.complain) return job.complain(text);
  if (rankIn(commOf(job.input)) == 0) fmt::print(stderr, "cosplit: {}\n", text);
}

}  // namespace

UnitRun::UnitRun(const SweepJob& job, Checkpoints* checkpoints, Vec room)
    : job_(job),
      checkpoints_(checkpoints),
      split_(commOf(job.input)),
      referenceSplit_(commOf(job.input)),
      itemModel_(job.itemModel),
      solution_(room != nullptr ? Vector::share(room) : duplicate(job.layout)) {
  job.configure(split_);
}

void UnitRun::begin(Unit unit) {
  unit_ = std::move(unit);
  std::ranges::reverse(unit_);
  needsReference_ = job_.header.contents.reference;
}

Point UnitRun::point() const {
  Point next = job_.header.axes.at(unit_.back());
  if (search_ && search_->choice()) {
    next.chi = search_->choice()->chi;
    next.mu = search_->choice()->mu;
  }
  return next;
}

Path UnitRun::checkpointOf(bool reference) const {
  Point saved = point();
  if (reference) saved.solver = "the reference";
  return checkpointPath(checkpoints_->store, job_.header.settings, saved);
}

Path UnitRun::checkpointOfSearch() const {
  Point saved = job_.header.axes.at(unit_.back());
  saved.solver = fmt::format("the search by {}", toString(job_.header.contents.score));
  return checkpointPath(checkpoints_->store, job_.header.settings, saved);
}

void UnitRun::takeItem() {
  const std::optional<std::size_t> item = job_.header.axes.at(unit_.back()).item;
  if (!item || item == item_) return;
  // Two items would take twice the memory.
  itemModel_ = {};
  item_.reset();
  search_.reset();
  split_ = Split(commOf(job_.input));
  job_.configure(split_);
  itemModel_ = job_.itemModelOf(*item);
  item_ = item;
}

bool UnitRun::search() {
  if (!job_.header.contents.search || (search_ && search_->choice())) return false;
  const Clock::time_point begun = Clock::now();
  if (!search_) {
    const bool saved = hasCheckpoints() && checkpoints_->files.contains(checkpointOfSearch());
    search_.emplace(itemModel_, saved ? savedTrials(commOf(job_.input), checkpointOfSearch())
                                      : std::vector<Trial>());
    searchSeconds_ = 0;
  }
  search_->advance();
  searchSeconds_ += secondsSince(begun);
  return true;
}

void UnitRun::startOrResume() {
  const Point point = this->point();
  Split& split = active();
  split.setProblem(itemModel_.model->at({point.chi, point.mu}));
  Vec target = solution_;
  if (needsReference_) {
    aimAtRoundingLevel(split);
    target = ensureLike(reference_, solution_);
  } else {
    split.setType(point.solver);
    split.setReference(reference_);
    if (job_.header.axes.mu.front() == searchedFor) stopOnObjective(split);
  }
  std::optional<double> saved;
  if (hasCheckpoints() && checkpoints_->files.contains(checkpointOf(needsReference_))) {
    saved = resumeFromCheckpoint(checkpointOf(needsReference_), split, target);
  }
  if (!saved) split.start(target);
  seconds_ = saved.value_or(0);
  resumedAt_ = split.outcome().iterations;
  solving_ = true;
  iterated_ = false;
}

UnitRun::Finished UnitRun::conclude(Record record, History history) {
  Finished finished{unit_.back(), {std::move(record), std::move(history), solution_}, {}};
  for (const bool reference : {false, true}) {
    if (!hasCheckpoints() || (reference && unit_.size() > 1)) break;
    if (checkpoints_->files.erase(checkpointOf(reference)) > 0) {
      finished.obsolete.push_back(checkpointOf(reference));
    }
  }
  if (search_ && hasCheckpoints() && checkpoints_->files.erase(checkpointOfSearch()) > 0)
    finished.obsolete.push_back(checkpointOfSearch());
  unit_.pop_back();
  solving_ = false;
  return finished;
}

void UnitRun::acceptOrDropReference() {
  const Reason reason = referenceSplit_.reason();
  if (!reachedSolution(referenceSplit_, reference_, solution_)) {
    check(VecSet(reference_, notMeasured));
    const Point point = this->point();
    complain(job_, fmt::format(
                       "the reference at chi {}, mu {} did not converge ({}), so history_error and "
                       "history_bound are NaN there",
                       point.chi, point.mu, toString(reason)));
  }
  needsReference_ = solving_ = false;
}

std::optional<UnitRun::Finished> UnitRun::advance() {
  MPI_Comm comm = commOf(job_.input);
  const auto fail = [&](const std::exception& error) {
    const Point point = this->point();
    const std::string what = point.item && !item_
                                 ? describeItems(job_.header, std::array{*point.item})
                                 : toString(point);
    const std::string message = fmt::format("{} failed: {}", what, error.what());
    if (std::exchange(lastFailure_, message) != message) complain(job_, message);
    check(VecSet(solution_, notMeasured));
    return conclude({.reason = Reason::failed, .solverUsed = ""}, {});
  };
  try {
    if (!solving_) takeItem();
    if (search()) return std::nullopt;
    const Clock::time_point begun = Clock::now();
    iterated_ = solving_;
    if (!solving_) startOrResume();
    const bool goesOn = !iterated_ || active().iterate();
    seconds_ += secondsSince(begun);
    if (goesOn) return std::nullopt;
    if (needsReference_) {
      acceptOrDropReference();
      return std::nullopt;
    }
    Record record = recordOf(split_);
    record.seconds = seconds_;
    const Point point = this->point();
    if (search_) {
      record.chosenChi = point.chi;
      record.chosenMu = point.mu;
      record.trials = search_->trials();
    }
    if (itemModel_.score) itemModel_.score({point.chi, point.mu}, solution_, record);
    return conclude(std::move(record), split_.history());
  } catch (const SystemError&) {
    throw;
  } catch (const Error& error) {
    return fail(error);
  } catch (const PetscFailure& error) {
    // The other ranks of a larger group may not know of it, and cannot go on.
    if (sizeOf(comm) > 1) throw;
    return fail(error);
  }
}

void UnitRun::prepare() {
  if (solving_) active().prepare();
}

void UnitRun::checkpoint(double worthwhile) {
  MPI_Comm comm = commOf(job_.input);
  if (busy() && search_ && job_.header.axes.at(unit_.back()).item == item_ &&
      !search_->trials().empty() && maxOver(comm, searchSeconds_) >= worthwhile) {
    saveTrials(comm, checkpointOfSearch(), job_.header.settings, search_->trials());
    checkpoints_->files.insert(checkpointOfSearch());
  }
  if (!solving_ || !iterated_ || maxOver(comm, seconds_) < worthwhile) return;
  const Path path = checkpointOf(needsReference_);
  saveCheckpoint(path, job_.header.settings, active(), seconds_);
  checkpoints_->files.insert(path);
}

UnitRun::Effort UnitRun::effort() {
  if (!busy()) return {};
  // Trials are loose, and on large data they solve for a small part of it.
  const double solves =
      std::min(4.0, 1e6 / static_cast<double>(job_.header.contents.solutionShape.size()));
  const double ofSearch = search_ ? solves * job_.header.predictedCost[unit_.back()] : 0;
  const bool searching = search_ && !search_->choice();
  if (!solving_) return searching ? Effort{ofSearch * search_->shareDone(), ofSearch} : Effort{};
  if (needsReference_) return {.known = false};
  const double predicted = std::max(1.0, static_cast<double>(split_.predictedIterations()));
  const double each = job_.header.predictedCost[unit_.back()] / predicted;
  const auto taken = static_cast<double>(split_.outcome().iterations - resumedAt_);
  const std::optional<std::int64_t> left = split_.iterationsLeft();
  const double all = left ? taken + static_cast<double>(*left) : std::max(taken, predicted);
  return {ofSearch + taken * each, ofSearch + (all - predicted) * each, left.has_value(),
          taken > 2 * predicted};
}

}  // namespace cosplit
