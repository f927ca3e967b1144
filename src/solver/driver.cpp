// The one loop: it asks an engine for blocks of iterations, reports them and decides when to stop.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "cosplit/error.hpp"
#include "petsc/comm.hpp"
#include "petsc/log.hpp"
#include "petsc/vectors.hpp"
#include "solver/balance.hpp"
#include "solver/choice.hpp"
#include "solver/embedded.hpp"
#include "solver/generic_engine.hpp"
#include "solver/split_data.hpp"
#include "terms/matrix_term.hpp"

namespace cosplit {
namespace {

double offsetOf(Term& term, Vec model) {
  if (!std::isnan(term.traits().offset)) return term.traits().offset;
  if (!term.traits().hasApply) return 0;
  const Vector atZero = duplicate(model);
  term.apply(duplicate(model), atZero);
  return norm(atZero);
}

void requireLayout(Vec vector, Vec model, std::string_view role) {
  if (vector == nullptr || anyOver(commOf(model), localSizeOf(vector) != localSizeOf(model))) {
    throw InputError(fmt::format("the {} must be laid out as the problem's start vector", role));
  }
}

bool isSideIn(const Splitting& splitting, Vec vector) {
  const auto isSide = [&](const std::shared_ptr<Term>& term) {
    const auto* matrix = dynamic_cast<const MatrixTerm*>(term.get());
    return matrix != nullptr && matrix->side() == vector;
  };
  return isSide(splitting.a) || isSide(splitting.b) ||
         (splitting.summation &&
          std::ranges::any_of(splitting.summation->summands(), isSide, &Summand::term));
}

// The vector as the splittings see it.
Vector lessOrigin(Vec vector, const Problem& problem) {
  if (vector == nullptr || problem.origin == nullptr) return Vector::share(vector);
  Vector moved = duplicate(vector);
  combine(moved, 1, vector, -1, problem.origin);
  return moved;
}

void takeOriginOffState(Method& method, Vec origin, Vec state) {
  const Vector lifted = duplicate(state);
  method.lift(origin, lifted);
  combine(state, 1, state, -1, lifted);
  method.lift(duplicate(origin), lifted);
  combine(state, 1, state, 1, lifted);
}

}  // namespace

Run& Split::Data::running() const {
  if (!run) throw InputError("no solve is under way; call start or resume first");
  return *run;
}

void Split::Data::beginSolve(Vec solution) {
  outcome = {};
  requireLayout(solution, problem.start, "solution");
  if (reference != nullptr) requireLayout(reference, problem.start, "reference");
  if (problem.origin != nullptr) requireLayout(problem.origin, problem.start, "origin");
  if (solution == problem.start || solution == reference || solution == problem.origin ||
      isSideIn(splitting(), solution)) {
    throw InputError(
        "the solution must be a vector of its own, not the start, the reference or the side of a "
        "term");
  }
  run.reset();
  awaited = {};
  snapshot = {};
}

void Split::Data::prepareRun(Vec solution) {
  beginSolve(solution);
  for (const TermSide side : {TermSide::a, TermSide::b, TermSide::sum}) {
    if (Term* term = termWithPrefix(side)) term->forget();
  }
  choice->imposed = settings.step.has_value();
  createRun(solution, {});
}

void Split::Data::createRun(Vec solution, Vector state) {
  const Splitting& chosen = splitting();
  double offsets = offsetOf(*chosen.a, solution);
  offsets += offsetOf(*chosen.b, solution);
  std::unique_ptr<Method> method = createMethod(chosen, *choice);
  method->setOptionsPrefix(prefix);
  const Guarantee guarantee(chosen, *choice, offsets, method->sensitivity());
  std::unique_ptr<Engine> engine;
  if (settings.fused && problem.fusedEngine) engine = problem.fusedEngine(*choice);
  ranFused = engine != nullptr || (settings.fused && chosen.a->traits().batched);
  if (!engine) engine = createGenericEngine(chosen, *method, solution, problem.origin);
  if (state == nullptr) state = method->createState(solution);
  run = std::make_unique<Run>(Run{.solution = Vector::share(solution),
                                  .state = std::move(state),
                                  .method = std::move(method),
                                  .engine = std::move(engine),
                                  .stopping = {problem, chosen, guarantee, settings.tolerances},
                                  .reference = lessOrigin(reference, problem)});
}

// The new step and the state that goes with it are all that a checkpoint needs of this.
void Split::Data::adaptStep() {
  const Constants& constants = choice->constants;
  Trail& trail = snapshot.trail;
  if (choice->imposed || constants.rho > 0 || constants.alpha == 0 ||
      run->engine->blockLength() > 1 || !adaptsAt(trail.last.iteration))
    return;
  run->engine->storeState();
  const double before = choice->step.tau;
  // A longer step would let rounding move the solution along flat directions.
  const double tau =
      run->method->rebalance(run->state, {1e-9 * constants.alpha, 1e3 * constants.alpha});
  if (tau == before) return;
  choice = withStep(problem, *choice, tau);
  adapted = true;
  const std::unique_ptr<Run> old = std::move(run);
  createRun(old->solution, Vector::share(old->state));
  run->measuredStart = run->resumed = true;
  run->forecast = std::move(old->forecast);
  snapshot.recipe = recipeOf(problem, *choice);
  trail.firstResidual *= tau / before;
  if (run->reference != nullptr)
    snapshot.startDistance = run->method->initialBound(run->state, run->reference, run->solution);
  run->engine->load(run->state, trail.last.iteration, run->reference);
}

void Split::start(Vec solution) {
  const Data::Busy busy(*data_);
  const Logged logged("SplitSetUp");
  const Problem& problem = data_->problem;
  if (std::exchange(data_->adapted, false)) data_->choice.reset();
  const Choice& chosen = choice();
  if (chosen.type->needs.directSolver) {
    data_->beginSolve(solution);
    data_->awaited = Vector::share(solution);
    return;
  }
  data_->prepareRun(solution);
  const Run& run = data_->running();
  data_->snapshot.recipe = recipeOf(problem, chosen);
  run.method->lift(data_->warmStart ? lessOrigin(solution, problem) : Vector::share(problem.start),
                   run.state);
  if (run.reference != nullptr)
    data_->snapshot.startDistance = run.method->initialBound(run.state, run.reference, solution);
  run.engine->load(run.state, 0, run.reference);
}

void Split::resume(Vec solution, Snapshot snapshot, const std::function<void(Vec)>& fillState) {
  const Problem& problem = data_->problem;
  const std::optional<Recipe>& recipe = snapshot.recipe;
  setUp();
  if (data_->type == directMethod().name) return start(solution);
  const Data::Busy busy(*data_);
  if (recipe && (data_->type == "auto" || data_->type == recipe->method) &&
      data_->settings.step.value_or(recipe->tau) == recipe->tau) {
    data_->choice = follow(problem, *recipe);
    data_->adapted = true;
  } else if (data_->type == "auto") {
    data_->choice = chooseOnTwoTerms(problem, data_->settings.step, data_->settings.tolerances);
  }
  data_->prepareRun(solution);
  Run& run = data_->running();
  const Vector stored = run.method->portable(run.state);
  fillState(stored);
  run.method->adopt(stored, run.state);
  if (!recipe && problem.origin != nullptr)
    takeOriginOffState(*run.method, problem.origin, run.state);
  run.engine->load(run.state, snapshot.trail.last.iteration, run.reference);
  run.measuredStart = run.resumed = true;
  data_->outcome.iterations = snapshot.trail.last.iteration;
  snapshot.recipe = recipeOf(problem, *data_->choice);
  data_->snapshot = std::move(snapshot);
}

// The end of a block depends on the iteration alone, never on who merely watches it.
void Split::Data::planBlock() {
  std::int64_t first = 0;
  std::int64_t last = 0;
  if (run->measuredStart) {
    const std::int64_t toGo = run->stopping.iterationsToGo(snapshot.trail);
    first = snapshot.trail.last.iteration + 1;
    last = first - 1 + std::min<std::int64_t>(toGo, test ? 1 : run->engine->blockLength());
  }
  const auto nextWatched = [&](std::int64_t from) {
    std::int64_t next = historySchedule.next(from);
    for (const Monitor& monitor : monitors) next = std::min(next, monitor.schedule.next(from));
    return next;
  };
  run->block.clear();
  for (std::int64_t k = nextWatched(first); k < last; k = nextWatched(k + 1)) {
    run->block.push_back({.iteration = k, .detailed = true});
  }
  run->block.push_back({.iteration = last, .detailed = test || nextWatched(last) == last});
}

Progress Split::Data::progressAt(const Measurement& measurement, double errorBound) const {
  return {.iteration = measurement.iteration,
          .residual = measurement.residual,
          .objective = measurement.objective,
          .errorBound = errorBound,
          .error = measurement.error,
          .bound = choice->step.rate.after(measurement.iteration) * snapshot.startDistance};
}

Reason Split::Data::overrule(Reason builtIn, const Measurement& now, double errorBound) const {
  if (!test || builtIn == Reason::diverged) return builtIn;
  const Reason own = test(progressAt(now, errorBound), builtIn);
  run->overruled = own != builtIn;
  if (own == Reason::pending && now.iteration >= run->stopping.cap()) return Reason::iterationCap;
  return run->overruled && converged(own) ? Reason::accepted : own;
}

void Split::Data::report(const Measurement& measurement, double errorBound, bool last) {
  const std::int64_t k = measurement.iteration;
  const auto wants = [&](const Schedule& schedule) {
    return last ? !schedule.empty() : schedule.next(k) == k;
  };
  const Progress progress = progressAt(measurement, errorBound);
  if (wants(historySchedule)) snapshot.history.push_back(progress);
  for (const Monitor& monitor : monitors) {
    if (wants(monitor.schedule)) monitor.observe(progress);
  }
}

void Split::Data::measureEstimate(Measurement& now) const {
  run->method->estimate(run->state, run->solution);
  // An iterative solve for x makes each estimate of a sum differ from the one before.
  if (std::isnan(now.objective) || choice->type->needs.summands)
    now.objective = objectiveAt(splitting(), *run->method, run->solution);
}

Bounds Split::Data::proveEstimate(const Measurement& now, double goal) const {
  if (!run->stopping.prover().needsEstimate()) return run->stopping.prover().prove(now);
  Method& method = *run->method;
  std::vector<Vector> duals = method.duals(run->state);
  return run->stopping.prover().prove(
      now, {run->solution, method.dual(run->state),
            splitting().summation ? method.whole() : nullptr, duals, goal});
}

void Split::Data::finish(Bounds proven, bool provedEstimate) {
  run->engine->storeState();
  run->engine.reset();
  Measurement last = run->block.back();
  // A certificate that could not reach the goal may have given up early.
  if (outcome.reason != Reason::objectiveCertified && outcome.reason != Reason::certified)
    provedEstimate = false;
  if (!provedEstimate) measureEstimate(last);
  if (reference != nullptr && std::isnan(last.error))
    last.error = distance(run->solution, run->reference);

  Stopping& stopping = run->stopping;
  if (outcome.reason == Reason::stagnated && choice->type->contractive &&
      !choice->type->needs.summands && last.inexact == 0) {
    stopping.prover().add(createTwoStepCertificate(stopping.guarantee(), *run->method, run->state));
    provedEstimate = false;
  }
  if (outcome.reason == Reason::diverged) {
    proven = {};
  } else if (!provedEstimate && stopping.needsFinalCertificate(outcome.reason)) {
    proven = proveEstimate(last, unbounded);
  }
  const Bounds bounds = stopping.ofOutput(last, proven);
  if (!run->overruled) outcome.reason = stopping.conclude(outcome.reason, last, proven);
  outcome.objective = last.objective;
  outcome.errorBound = bounds.error;
  outcome.objectiveBound = bounds.objective;
  if (problem.origin != nullptr) combine(run->solution, 1, run->solution, 1, problem.origin);
  if (problem.lower > -unbounded || problem.upper < unbounded) {
    for (double& value : Writing(run->solution))
      value = std::clamp(value, problem.lower, problem.upper);
  }
  report(last, bounds.error, true);
  run.reset();
}

void Split::prepare() {
  if (data_->awaited != nullptr) return;
  Run& run = data_->running();
  if (!data_->ranFused) return;
  data_->planBlock();
  run.engine->prepare(run.block);
}

bool Split::iterate() {
  const Data::Busy busy(*data_);
  if (data_->awaited != nullptr) {
    data_->solveDirectly();
    if (data_->settings.view) view();
    return false;
  }
  Run& run = data_->running();
  Trail& trail = data_->snapshot.trail;
  run.portable = {};
  data_->planBlock();
  {
    const Logged logged("SplitIterate");
    run.engine->advance(run.block, run.stopping.innerAccuracy(trail));
  }
  Stopping& stopping = run.stopping;
  Measurement& now = run.block.back();
  const std::int64_t first = std::exchange(run.measuredStart, true) ? trail.last.iteration + 1 : 0;
  // Any state is as good as a start. If the iteration has changed since it was saved, so be it.
  if (std::exchange(run.resumed, false) && stopping.contradictsRate(now, trail.last))
    trail = {trail.firstResidual, now, now.iteration, now.residual};

  const bool judgesObjective = stopping.wantsEstimate(first, now.iteration);
  const bool provesEstimate =
      judgesObjective && (stopping.prover().needsEstimate() || std::isnan(now.objective));
  if (provesEstimate) {
    run.engine->storeState();
    data_->measureEstimate(now);
  }
  const Bounds proven = provesEstimate ? data_->proveEstimate(now, stopping.objectiveGoal(now))
                                       : stopping.prover().prove(now);
  // The objective counts only where it is known whoever watches.
  Measurement judged = now;
  if (!judgesObjective) judged.objective = notMeasured;
  const Bounds bounds = stopping.ofOutput(now, proven);
  const Reason verdict = data_->overrule(stopping.judge(judged, proven, trail), now, bounds.error);
  const double fall = now.residual / trail.firstResidual;
  data_->outcome = {.reason = verdict,
                    .iterations = now.iteration,
                    .objective = now.objective,
                    .errorBound = bounds.error,
                    .observedRate = now.iteration > 0
                                        ? std::pow(fall, 1 / static_cast<double>(now.iteration))
                                        : notMeasured,
                    .objectiveBound = bounds.objective};
  for (const Measurement& earlier : std::span(run.block).first(run.block.size() - 1))
    data_->report(earlier, stopping.ofOutput(earlier, stopping.prover().prove(earlier)).error,
                  false);
  if (verdict == Reason::pending) {
    data_->report(now, bounds.error, false);
    run.forecast.note(now.iteration, stopping.shortfall(judged, proven, trail));
    data_->adaptStep();
    return true;
  }
  data_->finish(proven, provesEstimate);
  if (data_->settings.view) view();
  return false;
}

void Split::solve(Vec solution) {
  const Logged logged("SplitSolve");
  const double begun = MPI_Wtime();
  start(solution);
  while (iterate()) {
  }
  data_->outcome.seconds = MPI_Wtime() - begun;
}

Vec Split::state() {
  if (data_->awaited != nullptr) return data_->awaited;
  Run& run = data_->running();
  run.engine->storeState();
  run.portable = run.method->portable(run.state);
  return run.portable;
}

std::optional<std::int64_t> Split::iterationsLeft() const {
  if (!data_->run) return std::nullopt;
  const Run& run = *data_->run;
  const auto cap = static_cast<double>(run.stopping.cap());
  std::optional<double> end = runsToCap(tolerances()) ? cap : run.forecast.end();
  if (!end) return std::nullopt;
  const auto left = static_cast<std::int64_t>(std::min(*end, cap)) - outcome().iterations;
  return left > 0 ? std::optional(left) : std::nullopt;
}

}  // namespace cosplit
