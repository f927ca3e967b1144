#include "job/setup/grid_setup.hpp"

#include <fmt/format.h>

#include <utility>

#include "cosplit/error.hpp"
#include "job/options/options.hpp"
#include "petsc/vectors.hpp"
#include "solver/target.hpp"
#include "sweep/grid.hpp"

namespace cosplit {
namespace {

void requireWithinLimit(const Axes& axes) {
  if (axes.size() <= maxGridPoints) return;
  throw InputError(
      fmt::format("the grid has {} points, more than the limit of {}; split it into several sweeps",
                  axes.size(), maxGridPoints));
}

void expandSolvers(SweepJob& job) {
  Axes& axes = job.header.axes;
  if (std::ranges::count(axes.solvers, "all") == 0) return;
  const bool kinked = std::ranges::count(axes.mu, 0.0) > 0;
  Split split(commOf(job.input));
  job.configure(split);
  split.setProblem(job.itemModel.model->at(
      {kinked ? std::ranges::max(axes.chi) : axes.chi[0], kinked ? 0 : axes.mu[0]}));
  for (const std::string& name : std::exchange(axes.solvers, {}))
    axes.include({name == "all" ? split.applicableTypes() : std::vector{name}, {}, {}});
  if (axes.solvers.empty()) split.setUp();  // which says why there is none
}

Axes widenedAround(const Ledger& ledger, const AutomaticGrid& automatic, Axes axes, bool ofChi,
                   bool ofMu) {
  // Among many items some always lie on an edge, and all would pay for a wider grid.
  for (const auto& [edge, items] : bestOfItems(ledger).onEdge) {
    if (20 * items.size() < axes.items) continue;
    if (edge.ofChi ? ofChi : ofMu) automatic.widen(edge.ofChi ? axes.chi : axes.mu, edge);
  }
  return axes;
}

}  // namespace

Axes askedGrid(const JobSpec& spec, std::size_t items) {
  Axes axes;
  axes.include({spec.grid.solvers, spec.grid.chi, spec.grid.mu, items});
  requireWithinLimit(axes);
  if (!hasPrior(spec)) {
    for (std::vector<double>* axis : {&axes.chi, &axes.mu}) {
      if (axis->empty()) *axis = {0};
    }
  }
  return axes;
}

SearchSpace spaceOf(const AutomaticGrid& automatic, const Grid& given, Score score, bool withZero) {
  SearchSpace space = automatic.space();
  space.score = score;
  if (!withZero) space.plainMu = space.start.mu / 8;
  if (given.chi.size() == 1) space.start.chi = space.least.chi = space.most.chi = given.chi[0];
  if (!given.mu.empty())
    space.plainMu = space.least.mu = space.most.mu = std::ranges::min(given.mu);
  return space;
}

bool allowsZeroMu(const SweepJob& job, double chi) {
  const Axes& axes = job.header.axes;
  Split split(commOf(job.input));
  job.configure(split);
  try {
    split.setProblem(job.itemModel.model->at({chi, 0}));
    return std::ranges::all_of(axes.solvers, [&](const std::string& solver) {
      if (solver == "all") return false;
      split.setType(solver);
      const Choice& choice = split.choice();
      const bool direct = split.problem().direct != nullptr;
      return choice.step.rate.contracts() ||
             (objectiveShare(split.tolerances(), true) > 0 && split.boundsObjective() &&
              !(solver == "auto" && direct) && (direct || !job.header.contents.reference));
    });
  } catch (const InputError&) {
    return false;
  }
}

void completeSolvers(SweepJob& job) {
  expandSolvers(job);
  requireWithinLimit(job.header.axes);
}

void completeGrid(SweepJob& job, const AutomaticGrid& automatic, const StoredChoices& choices) {
  Axes& axes = job.header.axes;
  const bool ofChi = axes.chi.empty();
  const bool ofMu = axes.mu.empty();
  if (ofChi) axes.chi = choices.chi.empty() ? automatic.chi() : choices.chi;
  if (ofMu) {
    axes.mu = choices.mu.empty() ? automatic.mu() : choices.mu;
    if (choices.mu.empty() && allowsZeroMu(job, std::ranges::max(axes.chi)))
      axes.mu.insert(axes.mu.begin(), 0);
  }
  const bool kept = (ofChi && !choices.chi.empty()) || (ofMu && !choices.mu.empty());
  if (kept && !choices.widens) return;
  job.header.notes["grid"] = "widens";
  job.widened = [=](const Axes& now, const Ledger& ledger) {
    return widenedAround(ledger, automatic, now, ofChi, ofMu);
  };
}

}  // namespace cosplit
