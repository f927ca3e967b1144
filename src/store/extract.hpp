// Takes tables and solutions out of a sweep, finished or not.
#pragma once

#include "store/inventory.hpp"
#include "store/timeline.hpp"

namespace cosplit {

class Extractor {
 public:
  /// Throws InputError if there is no sweep.
  explicit Extractor(const Store& store);

  [[nodiscard]] const Ledger& ledger() const { return ledger_; }

  /// One row for each of `points`.
  [[nodiscard]] Sheet table(const std::vector<std::size_t>& points) const;
  /// Reads the input, or a dataset beside it, from `first` on through all items.
  void readInput(const std::string& name, std::int64_t first, std::span<double> values) const;
  /// All of it for one item; empty if there is no such dataset.
  [[nodiscard]] std::vector<double> inputOf(const std::string& name, std::size_t item) const;
  /// Of a signal that has them: named x, date or time.
  [[nodiscard]] Timeline timeline() const;

  /// Of a point that is done, in a sweep with histories.
  [[nodiscard]] History progressOf(std::size_t point) const;

  // These throw InputError if the point is pending, or the sweep did not keep such a thing.

  [[nodiscard]] Sheet history(std::size_t point) const;
  void readSolution(std::size_t point, std::int64_t first, std::span<double> values) const;
  /// The jumps of a signal that are at least `least` in size. Most need no `solution`.
  [[nodiscard]] Sheet changes(std::size_t point,
                              const std::function<std::vector<double>()>& solution,
                              double least) const;

  void requireDone(std::size_t point) const;

 private:
  /// Opened once, and then kept until another is wanted.
  const PointTable& tableOf(std::size_t point) const;
  const h5::Dataset& datasetOf(const std::string& name) const;

  Inventory inventory_;
  Ledger ledger_;
  mutable std::size_t source_ = 0;
  mutable h5::Id file_;
  mutable std::optional<PointTable> table_;
  mutable std::map<std::string, h5::Dataset> inputs_;
};

}  // namespace cosplit
