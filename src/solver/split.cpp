// The settings of a Split, and what follows from them before a solve.
#include <algorithm>
#include <cmath>

#include "cosplit/error.hpp"
#include "solver/choice.hpp"
#include "solver/split_data.hpp"

namespace cosplit {

Split::Split(MPI_Comm comm) : data_(std::make_unique<Data>()) {
  data_->comm = comm;
}

Split::Split(Split&&) noexcept = default;
Split& Split::operator=(Split&&) noexcept = default;
Split::~Split() = default;

void Split::Data::requireIdle() const {
  if (busy)
    throw InputError(
        "a callback cannot change or restart its own solve; a convergence test can end it");
}

void Split::setProblem(Problem problem) {
  if (problem.splittings.empty() || problem.start == nullptr) {
    throw InputError("a problem needs a splitting and a start vector");
  }
  if (!(problem.spread > 0)) throw InputError("a problem's spread must be above 0");
  for (const Splitting& splitting : problem.splittings) {
    if (!splitting.a || !splitting.b) throw InputError("a splitting needs both of its terms");
    Constants constants = splitting.constants();
    if (splitting.b->traits().kink && constants.beta == 0) constants.beta = 1;
    // Each summand stands for itself, and the methods on two terms check what they need.
    if (!splitting.summation) validate(constants);
  }
  data_->invalidate();
  data_->problem = std::move(problem);
}

void Split::setType(std::string name) {
  if (name != "auto") findMethod(name);
  data_->invalidate();
  data_->type = std::move(name);
}

void Split::setStep(std::optional<double> tau) {
  data_->invalidate();
  data_->settings.step = tau;
}

void Split::setTolerances(const Tolerances& tolerances) {
  if (!(tolerances.relative >= 0 && tolerances.absolute >= 0 &&
        tolerances.objective.value_or(0) >= 0) ||
      tolerances.maxIterations.value_or(0) < 0) {
    throw InputError("tolerances and the iteration cap must be at least 0");
  }
  data_->invalidate();
  data_->settings.tolerances = tolerances;
}

void Split::setFused(bool fused) {
  data_->settings.fused = fused;
}

void Split::setWarmStart(bool warm) {
  data_->warmStart = warm;
}

void Split::setReference(Vec reference) {
  data_->requireIdle();
  data_->run.reset();
  data_->reference = Vector::share(reference);
  data_->reconsider();
}

void Split::setHistory(Schedule schedule) {
  data_->historySchedule = schedule;
  data_->reconsider();
}

void Split::addMonitor(Monitor monitor) {
  data_->requireIdle();
  data_->monitors.push_back(std::move(monitor));
  data_->reconsider();
}

void Split::cancelMonitors() {
  data_->requireIdle();
  data_->monitors.clear();
  data_->settings.monitor = false;
  data_->reconsider();
}

void Split::setConvergenceTest(ConvergenceTest test) {
  data_->requireIdle();
  data_->test = std::move(test);
  data_->reconsider();
}

void Split::setOptionsPrefix(std::string prefix) {
  data_->prefix = std::move(prefix);
}

void Split::setUp() {
  choice();
}

bool Split::Data::asksAboutIterations() const {
  return settings.step || settings.tolerances.maxIterations || runsToCap(settings.tolerances) ||
         !monitors.empty() || test || historySchedule.periodic() || reference != nullptr;
}

const Choice& Split::choice() {
  if (data_->problem.splittings.empty()) throw InputError("call setProblem before setUp or solve");
  std::optional<Choice>& chosen = data_->choice;
  if (!chosen) {
    const std::string& exact = directMethod().name;
    const bool direct = data_->type == "auto" && data_->problem.direct &&
                        !data_->asksAboutIterations() &&
                        std::ranges::count(data_->problem.onRequest, exact) == 0;
    chosen = choose(data_->problem, direct ? exact : data_->type, data_->settings.step,
                    data_->settings.tolerances);
  }
  return *chosen;
}

bool Split::boundsObjective() {
  const Choice& chosen = choice();
  if (chosen.type->needs.directSolver) return true;
  const Splitting& splitting = data_->splitting();
  return Prover(data_->problem, splitting, {splitting, chosen, 0, {}}).boundsObjective();
}

std::vector<std::string> Split::applicableTypes() const {
  return applicableMethods(data_->problem);
}

std::int64_t Split::predictedIterations() {
  const Rate rate = choice().step.rate;
  if (choice().type->needs.directSolver) return 1;
  Tolerances limits = data_->settings.tolerances;
  // The excess falls about as the square of the error.
  if (choice().declared.beta == 0)
    limits.relative = std::max(limits.relative, std::sqrt(objectiveShare(limits, true)));
  if (runsToCap(limits)) return iterationCap(rate, limits);
  return std::min(iterationsToTolerance(choice().expected, limits), iterationCap(rate, limits));
}

double Split::predictedCost() {
  return static_cast<double>(predictedIterations()) * iterationCost(data_->problem, choice());
}

const std::string& Split::type() const {
  return data_->type;
}

const Problem& Split::problem() const {
  return data_->problem;
}

const Tolerances& Split::tolerances() const {
  return data_->settings.tolerances;
}

const Outcome& Split::outcome() const {
  return data_->outcome;
}

const Snapshot& Split::snapshot() const {
  return data_->snapshot;
}

bool Split::ranFused() const {
  return data_->ranFused;
}

}  // namespace cosplit
