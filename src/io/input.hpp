// From a file of any format to distributed arrays.
#pragma once

#include <functional>

#include "io/arrangement.hpp"
#include "io/fill_values.hpp"

namespace cosplit {

/// One array, or a batch of them, whose items are read only as they are needed. Calls are
/// collective. Bad data of any kind is an InputError that names the file.
class Input {
 public:
  /// Opens the file and settles its axes. It reads no values that it need not.
  Input(MPI_Comm comm, const ArrayLocation& location, Missing missing = Missing::refuse,
        const AxesWish& wish = {});
  /// From memory. Messages call it `name`.
  Input(Array array, Arrangement arrangement, ArrayFacts facts, std::string name, Missing missing);
  /// The same from a source, which rank 0 has, and every rank if it is sliceable.
  Input(MPI_Comm comm, std::unique_ptr<ArraySource> source, Arrangement arrangement,
        ArrayFacts facts, std::string name, Missing missing);

  [[nodiscard]] const ArrayFacts& facts() const { return facts_; }
  [[nodiscard]] const Arrangement& arrangement() const { return arrangement_; }
  [[nodiscard]] Shape shape() const { return arrangement_.shape(); }
  [[nodiscard]] std::size_t items() const { return static_cast<std::size_t>(arrangement_.items()); }

  /// Before `load`: these values count as NaN.
  void declareMissing(const std::vector<double>& marks);

  /// Reads all values, before any of the calls below. Bad ones in a batch spoil only their item.
  /// Without `hashing` a single array has no hash.
  void load(bool hashing = true);

  [[nodiscard]] const std::string& hash() const { return hash_; }
  /// One line for the user: what was read, how many values, and their range.
  [[nodiscard]] const std::string& description() const { return description_; }
  [[nodiscard]] const std::optional<SuspectedFill>& suspectedFill() const { return suspected_; }
  [[nodiscard]] const std::string& name() const { return name_; }

  /// A single array serves for any item. Throws SystemError if the file has changed since `load`.
  Array item(std::size_t index = 0);

  /// Of a batch, on rank 0 alone: hands over all values, piece by piece.
  void copy(const std::function<void(std::int64_t first, std::span<const double>)>& take);

 private:
  void open(const ArrayLocation& location);
  void arrangeSource();
  Array read(std::size_t index);
  void readValues(std::int64_t first, std::span<double> values);
  void requireUnchanged(std::size_t index, const std::string& hash) const;
  void describe(const ValueRange& range);

  MPI_Comm comm_;
  std::string name_;
  bool inMemory_ = false;
  Missing missing_;
  ArrayFacts facts_;
  Arrangement arrangement_;
  /// PETSc frees its copy of a communicator with the last vector on it. While the source of rank 0
  /// holds one, so must the other ranks.
  Vector anchor_;
  std::unique_ptr<ArraySource> source_;
  Array single_;
  std::string hash_;
  std::string description_;
  std::optional<SuspectedFill> suspected_;
  /// Of each item in turn.
  std::string itemHashes_;
  /// The values from `aheadFirst_` on.
  std::vector<double> ahead_;
  std::int64_t aheadFirst_ = 0;
};

/// The one array of a file.
Array readArray(MPI_Comm comm, const ArrayLocation& location);

}  // namespace cosplit
