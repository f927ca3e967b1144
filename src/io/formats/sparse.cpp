#include "io/formats/sparse.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cosplit/error.hpp"

namespace cosplit {
namespace {

class SparseSource final : public ArraySource {
 public:
  explicit SparseSource(SparseEntries entries) : entries_(std::move(entries)) {
    extents = entries_.extents;
  }

  void read(std::int64_t first, std::span<double> values) override {
    std::ranges::fill(values, 0.0);
    for (std::size_t i = 0; i < entries_.values.size(); ++i) {
      const std::int64_t place = entries_.rows[i] * extents[1] + entries_.columns[i] - first;
      if (place >= 0 && place < std::ssize(values))
        values[static_cast<std::size_t>(place)] += entries_.values[i];
    }
  }

  SparseEntries* sparse() override { return &entries_; }

 private:
  SparseEntries entries_;
};

}  // namespace

SparseEntries::SparseEntries(std::int64_t rowCount, std::int64_t columnCount)
    : extents{rowCount, columnCount} {
  checkedSize({rowCount});
  checkedSize({columnCount});
}

void SparseEntries::add(std::int64_t row, std::int64_t column, double value) {
  if (row < 0 || row >= extents[0] || column < 0 || column >= extents[1]) {
    throw InputError(fmt::format("entry {} lies outside its matrix of {}x{}", values.size() + 1,
                                 extents[0], extents[1]));
  }
  rows.push_back(static_cast<PetscInt>(row));
  columns.push_back(static_cast<PetscInt>(column));
  values.push_back(value);
}

std::unique_ptr<ArraySource> sourceOf(SparseEntries entries, std::string description) {
  auto source = std::make_unique<SparseSource>(std::move(entries));
  source->description = std::move(description);
  return source;
}

}  // namespace cosplit
