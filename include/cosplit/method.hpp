#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "cosplit/problem.hpp"

namespace cosplit {

/// An iteration x_{k+1} = Φx_k with an estimate y_k of the solution, bound to a splitting and a
/// step. For the certificate to hold, y must be a nonexpansive function of x.
class Method {
 public:
  Method(const Splitting& splitting, const Choice& choice)
      : a(*splitting.a), b(*splitting.b), tau(choice.step.tau) {}
  virtual ~Method() = default;

  /// next = Φx, given the estimate y of x. It may depend on nothing else.
  virtual void step(Vec x, Vec y, Vec next) = 0;

  // By default the state is the estimate.

  /// Zeros for a state, given the layout of a solution.
  virtual Vector createState(Vec model);
  /// Sets x so that its estimate is `point`.
  virtual void lift(Vec point, Vec x);
  /// y from x.
  virtual void estimate(Vec x, Vec y);

  /// Where B is a Composite with a kink: the dual variable in x, valid until the next call.
  virtual Vec dual(Vec /*x*/) { return nullptr; }

  /// After `estimate` of x: that estimate in the space of an embedding, and what Estimate::duals
  /// asks for.
  virtual Vec whole() { return nullptr; }
  virtual std::vector<Vector> duals(Vec /*x*/) { return {}; }

  /// For a state whose order depends on the ranks: it in one that does not, and the way back.
  virtual Vector portable(Vec x) { return Vector::share(x); }
  virtual void adopt(Vec /*portable*/, Vec /*x*/) {}

  /// For a method whose step may adapt at ρ = 0: a better one within `allowed`. It changes x into
  /// the state with the same estimate under that step.
  virtual double rebalance(Vec /*x*/, std::pair<double, double> /*allowed*/) { return tau; }

  /// The size by which the rounding of the last step goes; by default ‖x‖.
  virtual double stateNorm(Vec x);
  /// ‖next − x‖. Called right after the `step` with the same arguments.
  virtual double residual(Vec x, Vec y, Vec next);
  /// The C of ‖y_k − x̂‖ ≤ C·r^k from the start x: ‖x − x*‖. `scratch` is laid out as `reference`.
  virtual double initialBound(Vec x, Vec reference, Vec scratch);

  /// Passes on to the terms what their inner solves may add to a step.
  virtual void requestAccuracy(double error);
  /// What they added to the last one.
  [[nodiscard]] virtual double inexactness() const;

  /// For a method with an inner solver of its own: the options prefix of the Split.
  virtual void setOptionsPrefix(const std::string& /*prefix*/) {}

  /// What the rounding error of a step grows with.
  struct Sensitivity {
    /// How many times more than a plain step it magnifies an error in the estimate.
    double magnification = 1;
    double stepOnA = 0;
  };
  [[nodiscard]] virtual Sensitivity sensitivity() const;

 protected:
  /// The most by which a step magnifies an error in one of its resolvents.
  [[nodiscard]] virtual double amplification() const { return 1; }
  /// A vector to work in, laid out as `model`.
  Vec work(Vec model);
  /// Ay + By, in `work`.
  Vec gradientAt(Vec y);

  Term& a;
  Term& b;
  const double tau;

 private:
  Vector work_;
  Vector secondWork_;
};

/// What one step asks of the splitting.
struct Needs {
  bool applyA = false;
  bool applyB = false;
  bool resolventA = false;
  bool resolventB = false;
  bool resolventOfSum = false;
  bool compositeB = false;
  /// The problem's DirectSolver, or its summands, in place of A and B.
  bool directSolver = false;
  bool summands = false;
};

/// What a built-in method does, so that a fused engine can do the same.
enum class Iteration : std::uint8_t {
  other,
  explicitStep,
  explicitOnB,
  explicitOnA,
  peaceman,
  douglas,
  leveraged,
  momentum,
  primalDual,
  multipliers,
  threeTerms
};

/// How a method fares on a sum of terms, where no theory gives it a rate.
struct PlanForSum {
  /// Why it does not apply; empty if it does.
  std::string_view obstacle{};
  double tau = 0;
  StepRange allowed{};
  /// Guesses: the iterations for eight digits, and the time of each.
  double iterations = 0;
  double cost = 0;
};

struct MethodType {
  std::string name;
  std::string summary;
  const Theory* theory = nullptr;
  Needs needs;
  std::function<std::unique_ptr<Method>(const Splitting&, const Choice&)> create;
  /// How many splittings that would do it passes over before it takes one.
  int skippedSplittings = 0;
  /// If not, its `residual` must be ‖Ay + By‖/(1/α + 1/β), which then gives the certificate.
  bool contractive = true;
  /// How many times faster than its proven rate it usually is.
  double speedOverBound = 1;
  /// Whether it and its theory can do with β = 0. It then does not apply B. Unless it is
  /// contractive, its `residual` must be α times what `theory::forceOfGap` makes of its gap.
  bool takesKinks = false;
  Iteration iteration = Iteration::other;
  /// For a method that works on the summands, and not on A and B. It implies Needs::summands.
  PlanForSum (*planForSum)(const Summation&) = nullptr;
  /// What `auto` goes by where no method has a rate: whether it is then too slow to take, and
  /// whether it balances its own steps, so that it is preferred.
  bool needsRate = false;
  bool tunesItself = false;
};

/// For MethodType::create.
template <class Concrete>
std::unique_ptr<Method> construct(const Splitting& splitting, const Choice& choice) {
  return std::make_unique<Concrete>(splitting, choice);
}

/// Makes a method known to every Split, and to `auto`. Its name must be new.
void registerMethod(MethodType type);

/// The built-in methods, then those registered. The pointers stay valid.
std::vector<const MethodType*> registeredMethods();

/// The one that runs a problem's DirectSolver.
const MethodType& directMethod();

/// Throws InputError, with the nearest name, if there is no such method.
const MethodType& findMethod(std::string_view name);

}  // namespace cosplit
