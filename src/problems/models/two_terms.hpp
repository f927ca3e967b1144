#pragma once

#include "cosplit/model.hpp"
#include "problems/models/centring.hpp"
#include "problems/models/regularised.hpp"
#include "terms/objective.hpp"
#include "terms/prior_term.hpp"

namespace cosplit {

/// A faster way to solve some problems. It changes no answer.
class FastPath {
 public:
  virtual ~FastPath() = default;

  /// Adds its splittings, engine or direct solver to a problem that has the plain splitting.
  virtual void offer(Problem& problem, const GroupHuber& prior) const = 0;
  /// Whether it has a direct solver, and then the exact degrees of freedom.
  [[nodiscard]] virtual bool isExact() const { return false; }
  [[nodiscard]] virtual double degreesOfFreedom(Penalty, Vec /*solution*/) const {
    return notMeasured;
  }
};

std::shared_ptr<DirectSolver> directSolverOf(std::function<DirectSolver::Result(Vec, bool)> solve);

/// Least squares plus a prior on arrays, as the two terms A and B. Calls are collective.
class TwoTerms : public std::enable_shared_from_this<TwoTerms> {
 public:
  /// The unknown is x less the origin of `centred`. With `biased`, that origin is no constant, and
  /// the prior has to see it. Gaps start within ±`limitInGaps`.
  TwoTerms(std::shared_ptr<const Regularised> asked, Centred centred, bool biased,
           double limitInGaps);

  /// Sets the start, the origin and the splittings. The lengths are as in Scales.
  void addTo(Problem& posed, Penalty penalty, double roughness, double outlierLength) const;

  std::shared_ptr<const Regularised> problem;
  /// That of the unknown, with its gaps.
  Array data;
  Vector origin;
  bool gaps;
  std::shared_ptr<LeastSquares> fit;
  std::shared_ptr<Analysis> analysis;
  /// Whether the fit is ½‖x − z‖² and no more, and the prior has no bias.
  bool plain = false;
  std::shared_ptr<FastPath> fastPath;

 private:
  /// For the gap. It is made on first use.
  [[nodiscard]] const Objective& objective() const;

  Vector start_;
  /// The least weight of a value of the data; 0 if one is missing.
  double leastWeight_ = 1;
  /// Solves with LᵀL, for the primal-dual form.
  std::shared_ptr<Forward> gram_;
  mutable std::optional<Objective> objective_;
};

/// Whether it is least squares without an operator or a ridge, and its prior has a fast path.
bool isTunedDenoising(const Regularised& problem);

/// Whether it is least squares plus a prior, which the methods on two terms can take.
bool hasTwoTerms(const Regularised& problem);

}  // namespace cosplit
