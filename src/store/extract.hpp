// Takes tables and solutions out of a sweep, finished or not.
#pragma once

#include "io/export/sheet.hpp"
#include "store/inventory.hpp"

namespace cosplit {

class Extractor {
 public:
  /// Throws InputError if there is no sweep.
  explicit Extractor(const Store& store);

  [[nodiscard]] const Ledger& ledger() const { return ledger_; }

  /// One row for each of `points`.
  [[nodiscard]] Sheet table(const std::vector<std::size_t>& points) const;
  [[nodiscard]] Picture input() const;
  /// Of a signal that has them: named x, date or time.
  [[nodiscard]] std::optional<Sheet::Column> positions() const;

  // These throw InputError if the point is pending, or the sweep did not keep such a thing.

  [[nodiscard]] Sheet history(std::size_t point) const;
  [[nodiscard]] Picture solution(std::size_t point) const;
  /// The jumps of a signal's solution that are at least `least` in size. They follow its
  /// positions upwards.
  [[nodiscard]] Sheet changes(std::size_t point, double least) const;

 private:
  [[nodiscard]] h5::Id fileOf(std::size_t point) const;
  /// The input or a dataset beside it; empty if there is no such one.
  [[nodiscard]] std::vector<double> beside(const std::string& name) const;
  [[nodiscard]] Sheet::Column positionColumn(std::vector<double> positions) const;

  Inventory inventory_;
  Ledger ledger_;
};

}  // namespace cosplit
