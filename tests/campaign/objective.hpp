// The objective of a case, written out from the manual's formulas.
#pragma once

#include "case.hpp"

namespace campaign {

Quad rootOf(Quad value);

class Objective {
 public:
  explicit Objective(const Case& problem);

  [[nodiscard]] Quad value(const Quads& x) const;
  [[nodiscard]] Quads gradient(const Quads& x) const;
  /// Row by row, made regular.
  [[nodiscard]] std::vector<long double> hessian(const Quads& x) const;

  Quad mu;

  struct Entry {
    std::size_t place;
    Quad value;
  };
  using Row = std::vector<Entry>;

  /// The rows of the operator for the values that are not missing, and those values.
  [[nodiscard]] const auto& observations() const { return observations_; }
  [[nodiscard]] const auto& groups() const { return groups_; }

 private:
  static Quad times(const Row& row, const Quads& x);
  [[nodiscard]] Quad kneeOf(const std::vector<Row>& group) const;
  /// The rows of the prior at a pixel, on the pixels.
  [[nodiscard]] std::vector<Row> differencesAt(std::size_t pixel) const;
  /// Adds those rows for each channel.
  void addCoupled(const std::vector<Row>& rows);
  void addMatrix();
  void addWavelet();
  void addCoefficient(const Quads& function, double weight);

  const Case& problem_;
  std::vector<std::pair<Row, Quad>> observations_;
  /// The penalty takes the length of each group's coefficients.
  std::vector<std::vector<Row>> groups_;
  /// From each sample of a signal to the next, over the median.
  Quads steps_;
};

}  // namespace campaign
