#pragma once

#include <petscsnes.h>
#include <petscviewer.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "cosplit/monitor.hpp"
#include "cosplit/problem.hpp"

namespace cosplit {

/// Why a solve ended. Positive values mean that it converged.
enum class Reason : std::int8_t {
  pending = 0,
  certified = 1,           ///< the error bound met the tolerance
  smallResidual = 2,       ///< the residual met it, but nothing bounds the error
  objectiveCertified = 3,  ///< the bound on the objective met its tolerance
  accepted = 4,            ///< a convergence test of the user's said so, which proves nothing
  iterationCap = -1,
  stagnated = -2,  ///< rounding keeps the bound above the tolerance
  diverged = -3,   ///< the iteration contradicts the constants, or left the finite numbers
  failed = -4,     ///< an error ended this point of a sweep
};

std::string_view toString(Reason reason);
inline bool converged(Reason reason) {
  return reason > Reason::pending;
}

/// Is given each iteration and the built-in verdict on it, and returns its own; `pending` goes on.
/// It is called on every rank, and must return the same on all.
using ConvergenceTest = std::function<Reason(const Progress& now, Reason builtIn)>;

/// A term's place in a splitting. `sum` is A + B, whose resolvent `ppa` takes.
enum class TermSide : std::uint8_t { a, b, sum };

/// What the relative tolerance is relative to.
enum class Scale : std::uint8_t {
  spread,  ///< the less of ‖y‖ and the problem's spread, which offsets and outliers do not inflate
  solution  ///< ‖y‖
};

/// A solve stops when its error bound is at most max(absolute, relative·scale).
/// With all tolerances at 0 it runs exactly to the cap.
struct Tolerances {
  double relative = 1e-8;
  double absolute = 0;
  /// By default about twice the predicted count.
  std::optional<std::int64_t> maxIterations{};
  /// It also stops when the bound on F(y) − min F is at most this times the less of |F(y)| and
  /// Problem::objectiveScale. By default 1e-4 for an iteration on an objective that is not smooth,
  /// and otherwise off.
  std::optional<double> objective{};
  Scale scale = Scale::spread;
};

/// All that the options -split_* set, but for the type.
struct SplitSettings {
  Tolerances tolerances{};
  std::optional<double> step{};
  bool fused = true;
  /// Print every iteration; call `view` after every solve.
  bool monitor = false;
  bool view = false;
};

/// How a solve ended, or how it stands.
struct Outcome {
  Reason reason = Reason::pending;
  std::int64_t iterations = 0;
  double objective = notMeasured;
  double errorBound = notMeasured;
  /// The geometric mean of the residual's fall per iteration.
  double observedRate = notMeasured;
  /// The wall time of `solve`.
  double seconds = notMeasured;
  /// On F(y) − min F; infinite where nothing proves one.
  double objectiveBound = notMeasured;
};

/// What the stopping test remembers of earlier iterations.
struct Trail {
  double firstResidual = notMeasured;
  Measurement last;
  /// When the residual last halved, and to what.
  std::int64_t halvedAt = 0;
  double halvedTo = notMeasured;
};

/// The iteration that a state belongs to.
struct Recipe {
  std::string method;
  std::string splitting;
  double tau = 0;
  Constants constants;
};

/// With the state vector, all that an unfinished solve needs to go on.
struct Snapshot {
  Trail trail;
  double startDistance = notMeasured;  ///< ‖x_0 − x*‖
  std::vector<Progress> history;
  /// Without one, the state is taken to be that of the Split's own choice, with no origin taken
  /// off.
  std::optional<Recipe> recipe{};
};

/// Is to splitting methods what KSP is to Krylov methods. Calls are collective.
///
///     Split split(comm);
///     split.setProblem(std::move(problem));
///     split.setFromOptions();
///     split.solve(solution);
class Split {
 public:
  explicit Split(MPI_Comm comm);
  Split(Split&&) noexcept;
  Split& operator=(Split&&) noexcept;
  ~Split();

  void setProblem(Problem problem);
  /// A registered method, or "auto" (the default) for the one with the least predicted time. That
  /// is `direct` where the problem has it, unless a step, a cap, a monitor, a periodic history, a
  /// reference, a convergence test or tolerances of 0 ask about iterations.
  void setType(std::string name);
  /// Replaces the best step of the theory. `setUp` checks it against the allowed range.
  void setStep(std::optional<double> tau);
  void setTolerances(const Tolerances& tolerances);
  /// Whether to use the problem's fused engine where it has one; true by default.
  void setFused(bool fused);
  /// The last three at once, and what to print.
  void configure(const SplitSettings& settings);
  /// Whether `solve` starts from the contents of its argument; false by default.
  void setWarmStart(bool warm);
  /// The exact solution, or null. With it, Progress has the true error and its a-priori bound.
  void setReference(Vec reference);
  /// Which iterations `history` keeps; none by default.
  void setHistory(Schedule schedule);
  void addMonitor(Monitor monitor);
  void cancelMonitors();
  /// Null restores the built-in test. The cap and a divergence end a solve whatever it says, and a
  /// convergence that the tolerances do not bear out is reported as `accepted`.
  void setConvergenceTest(ConvergenceTest test);

  /// With the prefix "outer_", the options are -outer_split_rtol and so on, and those of inner
  /// solvers -outer_resolvent_ksp_type and so on.
  void setOptionsPrefix(std::string prefix);
  /// Reads -split_type, _tau, _rtol, _atol, _ftol, _scale, _max_it, _fused, _monitor and _view.
  void setFromOptions();

  /// Chooses method, splitting and step, or throws InputError to say why it cannot. It is cheap:
  /// nothing is allocated or communicated. Calls that need it make it themselves.
  void setUp();

  /// The inner solvers, borrowed, to configure. Set the problem, the type and the prefix first.
  /// Each use sets their tolerances anew. They throw InputError where there is none: the first is
  /// that of a matrix's resolvent, and the second the Newton solver of `ppa`.
  KSP innerKsp(TermSide side);
  SNES innerSnes();

  /// Puts the estimate of the last iteration into `solution`, whatever the reason for stopping.
  void solve(Vec solution);

  /// `solve` in pieces, for callers with something to do in between: `start` or `resume`, then
  /// `iterate` until it returns false. `resume` keeps to the snapshot's method and step, unless
  /// others were set by name.
  void start(Vec solution);
  void resume(Vec solution, Snapshot snapshot, const std::function<void(Vec)>& fillState);
  /// Takes one block of iterations, and says whether more are needed.
  bool iterate();
  /// Optional before `iterate`: tells a term that works in batches what this solve will ask of it.
  void prepare();
  /// The current x_k of an unfinished solve, valid until the next `iterate`.
  Vec state();
  [[nodiscard]] const Snapshot& snapshot() const;

  /// The methods that can solve the problem, but for those that run only on request. `direct` is
  /// among them only where B is not smooth, and `admm` and `dys` only where no other is,
  /// or `admm` where a further splitting has a solve for x.
  [[nodiscard]] std::vector<std::string> applicableTypes() const;
  const Choice& choice();
  /// Whether anything can bound F(y) − min F for that choice.
  bool boundsObjective();
  /// How many iterations theory expects, and their time in units of one simple loop over x.
  std::int64_t predictedIterations();
  double predictedCost();
  /// How many more the solve under way needs, by how it has fared so far. Nothing where that does
  /// not tell.
  [[nodiscard]] std::optional<std::int64_t> iterationsLeft() const;

  /// As it was set.
  [[nodiscard]] const std::string& type() const;
  [[nodiscard]] const Problem& problem() const;
  [[nodiscard]] const Tolerances& tolerances() const;
  [[nodiscard]] const Outcome& outcome() const;
  [[nodiscard]] Reason reason() const { return outcome().reason; }
  [[nodiscard]] const std::vector<Progress>& history() const { return snapshot().history; }
  /// Whether the last solve ran on a fused engine.
  [[nodiscard]] bool ranFused() const;

  /// Prints settings, theory and outcome on an ASCII viewer; null is standard output.
  void view(PetscViewer viewer = nullptr);

 private:
  struct Data;

  std::unique_ptr<Data> data_;
};

}  // namespace cosplit
