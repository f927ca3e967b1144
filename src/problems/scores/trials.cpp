#include "problems/scores/trials.hpp"

#include <algorithm>
#include <cmath>

#include "cosplit/method.hpp"
#include "cosplit/split.hpp"
#include "operators/blur.hpp"
#include "operators/random.hpp"
#include "petsc/comm.hpp"
#include "petsc/interrupt.hpp"
#include "petsc/shell.hpp"
#include "problems/models/model.hpp"
#include "problems/models/two_terms.hpp"
#include "problems/priors/prior_type.hpp"
#include "problems/scores/scores.hpp"
#include "problems/scores/whiteness.hpp"

namespace cosplit {
namespace {

// The data is nudged by that share of the noise, to see how far the solution follows.
constexpr double nudge = 0.05;

void poseWithoutProof(Split& split, const Model& model, Penalty penalty) {
  Problem problem = model.at(penalty);
  for (Splitting& splitting : problem.splittings) splitting.certificate = nullptr;
  split.setProblem(std::move(problem));
}

// Without strong convexity a gradient method gets nowhere in a few iterations at a small μ. The
// method for μ = 0 does as well at any.
void chooseFewIterations(Split& split, const Model& model, Penalty penalty, std::int64_t usual) {
  Choice choice = split.choice();
  if (choice.type->needs.directSolver) return;
  std::int64_t iterations = usual;
  if (choice.declared.rho > 0) {
    iterations = choice.type->needs.summands
                     ? usual / 2
                     : std::min(choice.expected.iterationsFor(1e-2) + 1, 4 * usual);
  } else if (!choice.type->needs.summands && penalty.mu > 0) {
    Split kinked(commOf(split.problem().start));
    poseWithoutProof(kinked, model, {penalty.chi, 0});
    choice = kinked.choice();
  }
  split.setType(choice.type->name);
  split.setTolerances({.relative = 0, .maxIterations = iterations, .objective = 0});
}

// A trial has to rank penalties and to prove nothing, so it takes a fixed number of iterations. But
// no number serves every matrix. Null if it was interrupted.
Vector solveLoosely(const Model& model, const Regularised& problem, Penalty penalty,
                    bool interruptible) {
  MPI_Comm comm = commOf(problem.data.values);
  Split split(comm);
  if (problem.forward && !problem.blur) {
    split.setProblem(model.at(penalty));
    split.setTolerances(
        {.relative = 1e-4, .maxIterations = 5000, .objective = split.boundsObjective() ? 1e-2 : 0});
  } else {
    poseWithoutProof(split, model, penalty);
    // Coupled trends have no exact resolvent, and a user's matrix may be as stiff.
    const bool isSlow = problem.unknown.isSeries() && problem.coupledChannels() > 1 &&
                        vanishingMomentsOf(problem) == 2;
    chooseFewIterations(split, model, penalty,
                        isSlow                                        ? 500
                        : problem.priorMatrix && hasTwoTerms(problem) ? 300
                                                                      : 100);
  }
  Vector solution = duplicate(split.problem().start);
  split.start(solution);
  while (split.iterate()) {
    if (interruptible && anyOver(comm, interruptRequested())) return {};
  }
  return solution;
}

std::shared_ptr<const Model> modelOf(Regularised problem) {
  return createModel(std::make_shared<Regularised>(std::move(problem)), 0);
}

Regularised withValues(const Regularised& problem, Vector values) {
  return forTrials(problem, std::move(values), Vector::share(problem.weights));
}

Vector predictionOf(const Regularised& problem, Vec solution) {
  if (problem.forward) return imageUnder(problem.forward->matrix, solution);
  if (!problem.blur) return Vector::share(solution);
  Vector blurred = duplicate(solution);
  blurReflected({problem.unknown, Vector::share(solution)}, problem.blur->kernel, blurred);
  return blurred;
}

// The sum of squared differences that are not NaN, and their number.
std::pair<double, double> squaredError(Vec solution, Vec truth) {
  const Reading x(solution);
  const Reading exact(truth);
  std::array<double, 2> sums{};
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (std::isnan(exact[i])) continue;
    sums[0] += (x[i] - exact[i]) * (x[i] - exact[i]);
    sums[1] += 1;
  }
  sumInPlace(commOf(solution), sums);
  return {sums[0], sums[1]};
}

}  // namespace

struct Trials::Fold {
  std::shared_ptr<const Model> model;
  std::vector<std::size_t> scored{};
  /// For SURE without a formula: the model of the data plus a little of the probe.
  Vector probe{};
  std::shared_ptr<const Model> nudged{};
};

Trials::Trials(std::shared_ptr<const Sample> sample, const Options& options)
    : sample_(std::move(sample)),
      options_(options),
      holdOut_(*sample_, options.noiseLength),
      folds_(static_cast<std::size_t>(options.score == Score::heldOut ? holdOut_.folds() : 1)) {
  const Regularised& problem = sample_->problem;
  MPI_Comm group = sample_->group;
  const auto create = [&](std::int64_t index) -> Fold {
    if (options.score == Score::heldOut) {
      HoldOut::Fold held = holdOut_.fold(index);
      // Data of a few values may leave a fold none to score, or none to solve with.
      const auto left = std::ranges::count_if(Reading(held.problem.data.values),
                                              [](double value) { return !std::isnan(value); });
      MPI_Comm comm = commOf(problem.data.values);
      if (!anyOver(comm, left > 0) || !anyOver(comm, !held.scored.empty())) return {};
      return {modelOf(std::move(held.problem)), std::move(held.scored)};
    }
    Fold fold{modelOf(withValues(problem, Vector::share(problem.data.values)))};
    if (options.score != Score::sure || options.sigma == 0 || typeOf(problem.prior).orthonormal ||
        fold.model->at({1, 1}).direct)
      return fold;
    fold.probe = duplicate(problem.data.values);
    Random(0, Random::Stream::probe).setSigns(fold.probe);
    Vector moved = duplicate(fold.probe);
    combine(moved, 1, problem.data.values, nudge * options.sigma, fold.probe);
    fold.nudged = modelOf(withValues(problem, std::move(moved)));
    return fold;
  };
  const auto createAll = [&](int first, int step) {
    for (std::int64_t index = first; index < std::ssize(folds_); index += step) {
      const Fold& fold = folds_[static_cast<std::size_t>(index)] = create(index);
      scored_ += static_cast<double>(fold.scored.size());
    }
  };
  if (sample_->isOnEachRank) {
    agree(group, [&] { createAll(rankIn(group), sizeOf(group)); });
  } else {
    createAll(0, 1);
  }
  scored_ = sumOver(group, scored_);
}

Trials::~Trials() = default;

bool Trials::addTo(std::span<double, 2> sums, const Fold& fold, Penalty penalty,
                   bool interruptible) const {
  const Regularised& problem = sample_->problem;
  MPI_Comm comm = commOf(problem.data.values);
  const Vector solution = solveLoosely(*fold.model, problem, penalty, interruptible);
  if (solution == nullptr) return false;
  if (options_.score == Score::heldOut) {
    sums[0] = sumOver(comm, holdOut_.errorOf(predictionOf(problem, solution), fold.scored));
    sums[1] = sumOver(comm, static_cast<double>(fold.scored.size()));
  } else if (options_.score == Score::psnr) {
    std::tie(sums[0], sums[1]) = squaredError(solution, sample_->truth);
  } else if (options_.score == Score::whiteness) {
    std::tie(sums[0], sums[1]) = std::pair(Whiteness(problem).of(solution), 1);
  } else {
    double freedom = 0;
    if (fold.nudged) {
      const Vector moved = solveLoosely(*fold.nudged, problem, penalty, interruptible);
      if (moved == nullptr) return false;
      combine(moved, 1, moved, -1, solution);
      freedom = dot(moved, fold.probe) / (nudge * options_.sigma);
    } else if (options_.sigma > 0) {
      freedom = fold.model->degreesOfFreedom(penalty, solution);
    }
    sums[0] = sureOf(solution, problem.data.values, options_.sigma, freedom, problem.weights);
    sums[1] = static_cast<double>(problem.data.shape.size()) / options_.values;
  }
  return true;
}

std::optional<double> Trials::at(Penalty penalty, bool interruptible) const {
  penalty = sample_->scaled(penalty);
  if (options_.score == Score::heldOut) penalty.chi *= holdOut_.factorOnChi();
  std::vector<double> sums(2 * folds_.size());
  bool finished = true;
  const auto solveAll = [&] {
    for (std::size_t index = 0; index < folds_.size() && finished; ++index) {
      if (folds_[index].model)
        finished = addTo(std::span(sums).subspan(2 * index).first<2>(), folds_[index], penalty,
                         interruptible);
    }
  };
  if (sample_->isOnEachRank) {
    agree(sample_->group, solveAll);
    sumInPlace(sample_->group, sums);
  } else {
    solveAll();
  }
  if (anyOver(sample_->group, !finished)) return std::nullopt;
  double sum = 0;
  double count = 0;
  for (std::size_t i = 0; i < sums.size(); i += 2) {
    sum += sums[i];
    count += sums[i + 1];
  }
  if (options_.score != Score::psnr) return sum / count;
  return 20 * std::log10(options_.peak) - 10 * std::log10(sum / count);
}

double Trials::chanceAt(double score) const {
  if (options_.score == Score::psnr) return 0.02;
  if (options_.score == Score::sure) return 0.005 * std::abs(score);
  return score * (options_.score == Score::heldOut ? std::max(4 / scored_, 5e-4) : 1e-3);
}

}  // namespace cosplit
