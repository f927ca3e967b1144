// The problem's own direct solver, in the shape of a method: a proximal step of infinite length.
#include "cosplit/error.hpp"
#include "solver/methods/methods.hpp"

namespace cosplit::methods {
namespace {

constexpr Rate atOnce{0, 1};

constinit const Theory exact{.name = "direct",
                             .obstacle = [](const Constants&) { return std::string_view{}; },
                             .allowedSteps = [](const Constants&) { return StepRange{}; },
                             .rate = [](const Constants&, double) { return atOnce; },
                             .optimum =
                                 [](const Constants&) {
                                   return Step{unbounded, atOnce};
                                 },
                             .averaging = [](const Constants&, double) { return 0.5; },
                             .safeStep = [](const Constants&) { return unbounded; }};

}  // namespace

MethodType direct() {
  return {.name = "direct",
          .summary = "exact, without iterating",
          .theory = &exact,
          .needs = {.directSolver = true},
          .create = [](const Splitting&, const Choice&) -> std::unique_ptr<Method> {
            throw InputError("direct has no iteration; use the problem's DirectSolver");
          },
          .takesKinks = true};
}

}  // namespace cosplit::methods
