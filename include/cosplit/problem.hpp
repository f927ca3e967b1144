#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "cosplit/certificate.hpp"
#include "cosplit/engine.hpp"
#include "cosplit/handle.hpp"
#include "cosplit/summation.hpp"
#include "cosplit/term.hpp"
#include "cosplit/theory.hpp"

namespace cosplit {

/// A larger space in which a splitting works, such as that of primal and dual variables.
class Embedding {
 public:
  virtual ~Embedding() = default;

  /// Zeros in that space.
  virtual Vector create() = 0;
  /// It must take the problem's solution to the splitting's.
  virtual void embed(Vec point, Vec embedded) = 0;
  /// It must be nonexpansive.
  virtual void extract(Vec embedded, Vec point) = 0;
  virtual double objective(Vec point) = 0;
  /// The Lipschitz constant of that objective's gradient.
  [[nodiscard]] virtual double smoothness() const { return unbounded; }
};

/// One way to write a problem as Ax + Bx = 0. A carries the strong monotonicity.
struct Splitting {
  std::string name;
  std::shared_ptr<Term> a;
  std::shared_ptr<Term> b;
  /// Optional: A + B with a resolvent. Without it `ppa` uses Newton's method, and only on request.
  std::shared_ptr<Term> sum{};
  std::shared_ptr<Embedding> embedding{};
  /// Optional: the summands of which A and B are views. Without it, A and B are the summands.
  std::shared_ptr<const Summation> summation{};
  /// Optional: beside those of the problem, for the methods on this splitting alone.
  std::shared_ptr<Certificate> certificate{};

  [[nodiscard]] Constants constants() const;
  /// The less trustworthy of the two terms'.
  [[nodiscard]] Provenance provenance() const;
  /// f(y) + g(y), or NaN if a term has no value.
  [[nodiscard]] double objective(Vec y) const;
};

/// A way to the solution without iterating. Calls are collective.
class DirectSolver {
 public:
  struct Result {
    double objective = notMeasured;
    /// Proven of the vector as it is stored.
    Bounds bounds;
    /// Of the solution; and of what varies in it, which is that less any offset.
    double norm = notMeasured;
    double varyingNorm = notMeasured;
  };

  virtual ~DirectSolver() = default;

  /// `solution` gets x itself, whatever the problem's origin. `tuned` is as in Split::setFused.
  virtual Result solve(Vec solution, bool tuned) = 0;
};

struct MethodType;

/// A method on one splitting of a problem, with its step.
struct Choice {
  const MethodType* type = nullptr;
  std::size_t splitting = 0;
  /// Those of the splitting, with an infinite β replaced by a huge one so that steps are finite.
  Constants constants;
  Step step;
  /// The rate to predict times by. It need not be proven.
  Rate expected{};
  /// `constants` with β as it is.
  Constants declared{};
  /// Whether the step was asked for. It, and penalties, then do not adapt.
  bool imposed = false;
};

struct Problem {
  /// A method takes the first one that has what it needs.
  std::vector<Splitting> splittings;
  /// The default start point, and the layout of solutions.
  Vector start;
  /// Methods that apply, but that `auto` and `applicableTypes` pass over.
  std::vector<std::string> onRequest{};
  /// Optional: an engine that does the same as the chosen method but faster, or null.
  std::function<std::unique_ptr<Engine>(const Choice&)> fusedEngine{};
  /// Beyond those that follow from the splitting and the method.
  std::vector<std::shared_ptr<Certificate>> certificates{};
  /// Optional: all of the above then work on x − origin, so that an offset costs them no digits.
  /// Solutions, warm starts and references are x itself.
  Vector origin{};
  /// The size of what varies in the solution, as a norm. See Scale.
  double spread = unbounded;
  /// Optional: what the method `direct` runs.
  std::shared_ptr<DirectSolver> direct{};
  /// The tolerance on the objective is relative to no more than this, so that outliers
  /// cannot inflate it.
  double objectiveScale = unbounded;
  /// The solution is clamped to these, which rounding and the origin may have let it pass.
  double lower = -unbounded;
  double upper = unbounded;
  /// Where nothing bounds the error, the gradient is judged against no more than this norm.
  double gradientScale = unbounded;
};

}  // namespace cosplit
