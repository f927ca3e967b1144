#pragma once

#include <limits>

#include "cosplit/engine.hpp"
#include "cosplit/handle.hpp"
#include "cosplit/theory.hpp"

namespace cosplit {

inline constexpr double unbounded = std::numeric_limits<double>::infinity();

/// What is proven about an estimate y, rounding included.
struct Bounds {
  double error = unbounded;      ///< on ‖y − x̂‖
  double objective = unbounded;  ///< on F(y) − min F
};

struct Estimate {
  /// y_k, less the problem's origin.
  Vec primal = nullptr;
  /// Where B is a Composite with a kink, the method's dual variable; otherwise null.
  Vec dual = nullptr;
  /// Where the splitting has an embedding and summands: the estimate in that space.
  Vec whole = nullptr;
  /// From `admm` and `dys`: one for each summand, to be changed at will. Null stands for the
  /// summand's gradient.
  std::span<Vector> duals{};
  /// The bound on the objective that would settle the matter; NaN if none would. A certificate may
  /// spare itself work that cannot reach it.
  double goal = unbounded;
};

/// One way to prove how good an estimate is. A solve takes the best bounds of all that it has:
/// those of its method, and those that the problem offers.
class Certificate {
 public:
  struct Scope {
    bool boundsError = false;
    bool boundsObjective = false;
    /// If not, the measurement is all it looks at, and it is asked after every block. Otherwise it
    /// is asked now and then, and only where the others do not settle the matter.
    bool needsEstimate = true;
    /// Of the constants that it rests on.
    Provenance provenance = Provenance::given;
    /// Whether its bound on the objective also covers the rounding of adding the problem's origin.
    bool coversOrigin = false;
  };

  explicit Certificate(const Scope& scope) : scope_(scope) {}
  virtual ~Certificate() = default;

  [[nodiscard]] const Scope& scope() const { return scope_; }

  /// Collective. `estimate` is empty unless it is needed.
  virtual Bounds prove(const Measurement& now, Estimate estimate) = 0;

  /// A bound on the objective and the objective itself, had outliers lain no farther off than other
  /// values may, and without the allowance for rounding. They prove nothing, but a solve has to
  /// meet its tolerance by these too, so that outliers cannot loosen it.
  struct Trimmed {
    double bound = unbounded;
    double objective = unbounded;
  };
  /// Optional: those of the last proof.
  [[nodiscard]] virtual Trimmed trimmed() const { return {}; }

 private:
  Scope scope_;
};

}  // namespace cosplit
