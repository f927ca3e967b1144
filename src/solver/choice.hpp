// Picks method, splitting and step from theory.
#pragma once

#include <optional>
#include <string>

#include "cosplit/method.hpp"
#include "cosplit/split.hpp"

namespace cosplit {

/// `type` is a method, or "auto" for the fastest iteration. Throws InputError if it cannot solve
/// the problem, or if `tau` is outside its range. A step is meant for a method on two terms, where
/// the problem has one.
Choice choose(const Problem& problem, std::string_view type, std::optional<double> tau,
              const Tolerances& tolerances);

/// "auto" without the methods on sums, where the problem has another.
Choice chooseOnTwoTerms(const Problem& problem, std::optional<double> tau,
                        const Tolerances& tolerances);

Choice withStep(const Problem& problem, Choice choice, double tau);

Recipe recipeOf(const Problem& problem, const Choice& choice);

/// The recipe's method and step. Where its constants differ from the problem's, the weaker count.
Choice follow(const Problem& problem, const Recipe& recipe);

std::vector<std::string> applicableMethods(const Problem& problem);

/// The time of one iteration, in units of one simple loop over x.
double iterationCost(const Problem& problem, const Choice& choice);

}  // namespace cosplit
