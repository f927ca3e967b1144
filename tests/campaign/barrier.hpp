// Minimises any loss plus a prior within bounds, by Newton's method on ever sharper smoothings and
// barriers. It uses none of cosplit.
#pragma once

#include <limits>

#include "objective.hpp"

namespace campaign {

/// What a Case lacks.
struct Fit {
  std::string loss = "squares";
  double scale = 1;
  /// One for each value that is not missing.
  Values weights;
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
};

class Barrier {
 public:
  /// The data, but for outliers, must be of order 1.
  Barrier(const Case& problem, const Fit& fit);

  [[nodiscard]] double value(const Values& x) const;
  /// A point within the bounds, whose value is the minimum to about nine digits.
  [[nodiscard]] Values minimiser() const;

 private:
  /// A function of one number, and its two derivatives.
  struct Jet {
    double value = 0;
    double slope = 0;
    double curvature = 0;
  };
  using Row = std::vector<std::pair<std::size_t, double>>;

  [[nodiscard]] Jet lossAt(double t, double z, double smoothing) const;
  /// With the gradient and the Hessian, unless `gradient` is null.
  double evaluate(const Values& x, double smoothing, Values* gradient, Values* hessian) const;
  double addPrior(const Values& x, double smoothing, Values* gradient, Values* hessian) const;

  const Case& problem_;
  const Fit& fit_;
  std::size_t size_;
  std::vector<std::pair<Row, double>> observations_;
  std::vector<std::vector<Row>> groups_;
};

}  // namespace campaign
