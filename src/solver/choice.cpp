#include "solver/choice.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <variant>

#include "cosplit/error.hpp"
#include "solver/target.hpp"
#include "terms/views.hpp"

namespace cosplit {
namespace {

// Any smaller β is true as well. Past this one, steps are as good as infinite. Without ρ nothing
// damps the rounding of a long step, so there it is far smaller.
Constants withFiniteBeta(Constants constants) {
  const double largest = constants.rho > 0
                             ? 1 / (constants.rho * std::numeric_limits<double>::epsilon())
                             : 1e4 * (constants.alpha > 0 ? constants.alpha : 1);
  if (constants.rho > 0 || std::isinf(constants.beta))
    constants.beta = std::min(constants.beta, largest);
  return constants;
}

std::string_view obstacleOn(const Splitting& splitting, const MethodType& type) {
  const Traits& a = splitting.a->traits();
  const Traits& b = splitting.b->traits();
  const bool kinked = b.cocoercivity == 0;
  if (splitting.summation && (splitting.embedding || (kinked && !b.kink)))
    return "it takes two terms, least squares or a smooth one first, and this problem has others";
  if (kinked && (!type.takesKinks || (type.needs.resolventB && !b.hasResolvent)))
    return "it needs a smooth penalty, with mu > 0, or a cocoercive B";
  if (type.needs.applyA && !a.hasApply) return "it needs to apply A";
  if (type.needs.applyB && !b.hasApply && !kinked) return "it needs to apply B";
  if (type.needs.resolventA && !a.hasResolvent) return "it needs the resolvent of A";
  if (type.needs.resolventB && !b.hasResolvent) return "it needs the resolvent of B";
  if (type.needs.resolventOfSum && !splitting.sum && !(a.hasApply && b.hasApply)) {
    return "it needs the resolvent of the sum, or to apply both A and B";
  }
  if (type.needs.compositeB && splitting.b->composite() == nullptr)
    return "it needs total variation as B";
  return type.theory->obstacle(splitting.constants());
}

// What steps and times go by: the constants, with typical ones in place of none.
Constants typical(Constants constants, const Splitting& splitting) {
  if (constants.beta == 0) constants.beta = splitting.b->traits().kink->typicalCocoercivity;
  if (constants.rho > 0) return constants;
  constants.rho = splitting.a->traits().typicalMonotonicity;
  if (constants.rho == 0)
    constants.rho = 0.01 / (constants.alpha > 0 ? constants.alpha : constants.beta);
  return constants;
}

Rate rateOfLogarithm(double logarithm) {
  return {std::exp(logarithm), -std::expm1(logarithm)};
}

void takeStep(Choice& choice, const Splitting& splitting, Step step) {
  choice.step = step;
  if (choice.type->needs.summands) return;
  choice.expected = step.rate;
  if (choice.constants.rho == 0 || choice.constants.beta == 0) {
    choice.expected = choice.type->theory->rate(typical(choice.constants, splitting), step.tau);
  }
  choice.expected = rateOfLogarithm(choice.type->speedOverBound * choice.expected.log());
}

Step defaultStep(const Theory& theory, const Constants& constants, const Splitting& splitting) {
  const Step best = theory.best(constants);
  if (std::isfinite(theory.allowedSteps(constants).limit)) return best;
  if (constants.rho > 0 && best.tau > 0 && std::isfinite(best.tau)) return best;
  const Constants usual = typical(constants, splitting);
  double tau = theory.optimum(usual).tau;
  // Where longer is always better, this gains two digits a step and leaves a resolvent to solve
  // for.
  if (std::isinf(tau)) tau = 100 / usual.rho;
  return {tau, theory.rate(constants, tau)};
}

bool runsOnRequest(const Problem& problem, const Choice& choice) {
  if (choice.type->needs.directSolver) return choice.declared.beta > 0;
  if (choice.type->needs.summands)
    return !problem.splittings[choice.splitting].summation ||
           std::ranges::count(problem.onRequest, choice.type->name) > 0;
  const bool needsNewton =
      choice.type->needs.resolventOfSum && !problem.splittings[choice.splitting].sum;
  return needsNewton || std::ranges::count(problem.onRequest, choice.type->name) > 0;
}

PlanForSum planOn(const Splitting& splitting, const MethodType& type) {
  return type.planForSum(*summationOf(splitting));
}

// It prefers the splittings that were made as sums, unless one is `named`.
std::variant<Choice, std::string_view> tryOnSum(const Problem& problem, const MethodType& type,
                                                std::string_view named = {}) {
  std::string_view obstacle;
  for (const bool made : {true, false}) {
    for (std::size_t index = 0; index < problem.splittings.size(); ++index) {
      const Splitting& splitting = problem.splittings[index];
      if ((splitting.summation != nullptr) != made || (!named.empty() && splitting.name != named))
        continue;
      const PlanForSum plan = planOn(splitting, type);
      if (obstacle.empty()) obstacle = plan.obstacle;
      if (!plan.obstacle.empty()) continue;
      Constants constants = splitting.constants();
      if (made && !splitting.summation->smooth()) constants.beta = 0;
      const Rate expected = rateOfLogarithm(std::log(1e-8) / plan.iterations);
      return Choice{&type, index, constants, {plan.tau, {}}, expected, constants};
    }
  }
  return obstacle;
}

StepRange allowedSteps(const Choice& choice, const Splitting& splitting) {
  return choice.type->needs.summands ? planOn(splitting, *choice.type).allowed
                                     : choice.type->theory->allowedSteps(choice.constants);
}

// The method at its best step, or what stands in its way.
std::variant<Choice, std::string_view> tryMethod(const Problem& problem, const MethodType& type) {
  if (type.needs.directSolver) {
    if (!problem.direct)
      return "this problem has no exact solver, as the denoising of a signal may have";
    const Constants constants = problem.splittings.front().constants();
    const Step step = type.theory->optimum(constants);
    return Choice{&type, 0, constants, step, step.rate, constants};
  }
  if (type.needs.summands) return tryOnSum(problem, type);
  std::string_view obstacle = "it needs a problem with a further splitting";
  int toSkip = type.skippedSplittings;
  for (std::size_t index = 0; index < problem.splittings.size(); ++index) {
    const Splitting& splitting = problem.splittings[index];
    if (const std::string_view found = obstacleOn(splitting, type); !found.empty()) {
      if (index == 0 || !splitting.summation) obstacle = found;
    } else if (toSkip-- == 0) {
      const Constants constants = withFiniteBeta(splitting.constants());
      Choice choice{&type, index, constants, {}, {}, splitting.constants()};
      takeStep(choice, splitting, defaultStep(*type.theory, constants, splitting));
      return choice;
    }
  }
  return obstacle;
}

Choice chooseFastest(const Problem& problem, const Tolerances& tolerances, bool withSums) {
  std::optional<Choice> fastest;
  std::tuple<bool, double, double> least;
  std::vector<std::string> obstacles;
  const bool hasSum = withSums && std::ranges::any_of(problem.splittings, [](const Splitting& one) {
                        return one.summation != nullptr;
                      });
  for (const MethodType* type : registeredMethods()) {
    if (type->needs.directSolver || (type->needs.summands && !withSums)) continue;
    const auto attempt = tryMethod(problem, *type);
    const Choice* choice = std::get_if<Choice>(&attempt);
    if (choice == nullptr) {
      obstacles.push_back(fmt::format("{}: {}", type->name, std::get<std::string_view>(attempt)));
      continue;
    }
    if ((type->needsRate && choice->constants.rho == 0) || runsOnRequest(problem, *choice))
      continue;
    const auto iterations =
        static_cast<double>(iterationsToTolerance(choice->expected, tolerances));
    // Without a rate the count is a guess, and far too low for a blur.
    const bool guessed = !choice->step.rate.contracts() && !type->tunesItself;
    const std::tuple time(guessed && hasSum, iterations * iterationCost(problem, *choice),
                          -choice->expected.gap);
    if (!fastest || time < least) {
      fastest = *choice;
      least = time;
    }
  }
  if (!fastest) {
    throw InputError(fmt::format("no solver fits this problem ({})", fmt::join(obstacles, "; ")));
  }
  return *fastest;
}

Choice chooseNamed(const Problem& problem, const MethodType& type) {
  const auto attempt = tryMethod(problem, type);
  if (const Choice* choice = std::get_if<Choice>(&attempt)) return *choice;
  const std::vector<std::string> others = applicableMethods(problem);
  throw InputError(fmt::format(
      "{} cannot solve this problem: {}; {}", type.name, std::get<std::string_view>(attempt),
      others.empty() ? "no other solver can either"
                     : fmt::format("these would work: {}", fmt::join(others, ", "))));
}

bool hasTwoTerms(const Problem& problem) {
  return !problem.splittings.front().summation;
}

void imposeStep(Choice& choice, const Splitting& splitting, double tau) {
  if (choice.type->needs.directSolver)
    throw InputError(choice.type->name + " takes no step; leave out -split_tau");
  const Theory& theory = *choice.type->theory;
  const StepRange allowed = allowedSteps(choice, splitting);
  if (!allowed.contains(tau)) {
    throw InputError(fmt::format(
        "the step {} is outside the range (0, {}{} that {} allows; without -split_tau it takes {}",
        tau, allowed.limit, allowed.closed ? ']' : ')', choice.type->name, choice.step.tau));
  }
  takeStep(choice, splitting, {tau, theory.rate(choice.constants, tau)});
}

}  // namespace

Choice choose(const Problem& problem, std::string_view type, std::optional<double> tau,
              const Tolerances& tolerances) {
  Choice choice = type == "auto" ? chooseFastest(problem, tolerances, !tau || !hasTwoTerms(problem))
                                 : chooseNamed(problem, findMethod(type));
  return tau ? withStep(problem, choice, *tau) : choice;
}

Choice chooseOnTwoTerms(const Problem& problem, std::optional<double> tau,
                        const Tolerances& tolerances) {
  const Choice choice = chooseFastest(problem, tolerances, !hasTwoTerms(problem));
  return tau ? withStep(problem, choice, *tau) : choice;
}

Choice withStep(const Problem& problem, Choice choice, double tau) {
  imposeStep(choice, problem.splittings[choice.splitting], tau);
  return choice;
}

Recipe recipeOf(const Problem& problem, const Choice& choice) {
  return {choice.type->name, problem.splittings[choice.splitting].name, choice.step.tau,
          choice.declared};
}

Choice follow(const Problem& problem, const Recipe& recipe) {
  Choice choice = chooseNamed(problem, findMethod(recipe.method));
  if (choice.type->needs.summands) {
    const auto asStored = tryOnSum(problem, *choice.type, recipe.splitting);
    if (const Choice* found = std::get_if<Choice>(&asStored)) choice = *found;
  }
  const Splitting& splitting = problem.splittings[choice.splitting];
  if (splitting.name != recipe.splitting) {
    throw InputError(fmt::format("the state is that of {} on the splitting \"{}\", not on \"{}\"",
                                 recipe.method, recipe.splitting, splitting.name));
  }
  // The less of two constants is true if either is. A ρ of 0 would change the kind of state.
  Constants& constants = choice.declared;
  const Constants& stored = recipe.constants;
  const bool weaker =
      stored.alpha < constants.alpha || stored.beta < constants.beta || stored.rho < constants.rho;
  const Theory& theory = *choice.type->theory;
  if (weaker && !choice.type->needs.summands && (stored.rho > 0 || constants.rho == 0) &&
      theory.appliesTo(stored)) {
    constants = {std::min(constants.alpha, stored.alpha), std::min(constants.beta, stored.beta),
                 std::min(constants.rho, stored.rho), constants.setting};
    choice.constants = withFiniteBeta(constants);
    takeStep(choice, splitting, defaultStep(theory, choice.constants, splitting));
  }
  if (recipe.tau != choice.step.tau && allowedSteps(choice, splitting).contains(recipe.tau))
    imposeStep(choice, splitting, recipe.tau);
  return choice;
}

std::vector<std::string> applicableMethods(const Problem& problem) {
  std::vector<std::string> names;
  std::vector<std::string> onSums;
  for (const MethodType* type : registeredMethods()) {
    const auto attempt = tryMethod(problem, *type);
    const Choice* choice = std::get_if<Choice>(&attempt);
    if (choice == nullptr || runsOnRequest(problem, *choice)) continue;
    // A sum that is offered beside the two terms, with its own solve for x, is the fast way.
    const auto& sum = problem.splittings[choice->splitting].summation;
    const bool offered = type->tunesItself && choice->splitting > 0 && sum && sum->solve;
    (type->needs.summands && (!offered || names.empty()) ? onSums : names).push_back(type->name);
  }
  return names.empty() ? onSums : names;
}

double iterationCost(const Problem& problem, const Choice& choice) {
  const auto costOf = [](const Term& term, bool apply, bool resolvent) {
    return (apply ? term.traits().applyCost : 0) + (resolvent ? term.traits().resolventCost : 0);
  };
  const Splitting& splitting = problem.splittings[choice.splitting];
  const Needs& needs = choice.type->needs;
  if (needs.directSolver) return 10;
  if (choice.type->needs.summands) return planOn(splitting, *choice.type).cost;
  if (needs.resolventOfSum) {
    // A long step leaves the whole problem to the inner solver.
    const double conditioning =
        choice.constants.alpha > 0 ? choice.step.tau * lipschitzOfSum(choice.constants) : 1e4;
    return (10 + 5 * std::sqrt(conditioning)) *
           (costOf(*splitting.a, true, false) + costOf(*splitting.b, true, false));
  }
  return costOf(*splitting.a, needs.applyA, needs.resolventA) +
         costOf(*splitting.b, needs.applyB, needs.resolventB);
}

}  // namespace cosplit
