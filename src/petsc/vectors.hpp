// What the rest of the code asks of a Vec, as values instead of output arguments.
#pragma once

#include <cstdint>
#include <vector>

#include "cosplit/handle.hpp"

namespace cosplit {

/// The entries [begin, end) of a vector.
struct Range {
  std::int64_t begin = 0;
  std::int64_t end = 0;

  [[nodiscard]] std::int64_t size() const { return end - begin; }
  [[nodiscard]] bool contains(std::int64_t index) const { return index >= begin && index < end; }
  bool operator==(const Range&) const = default;
};

inline std::size_t count(Range range) {
  return static_cast<std::size_t>(range.size());
}

/// The part of `first` that `second` covers. If it is empty, it still lies within `first`.
Range overlapOf(Range first, Range second);

/// The even share of `count` items that falls to `part` of `parts`.
Range shareOf(std::int64_t count, int part, int parts);

/// The part whose share has that item.
int partWith(std::int64_t item, std::int64_t count, int parts);

/// A vector of zeros of which this rank owns `localSize` entries.
Vector createVector(MPI_Comm comm, std::int64_t localSize);

/// A vector of `blocks` blocks of `blockSize` zeros, whole blocks spread evenly over the ranks.
Vector createEvenVector(MPI_Comm comm, std::int64_t blocks, std::int64_t blockSize = 1);

/// Zeros, with `width` entries for each of `model`'s.
Vector widened(Vec model, std::size_t width);

/// A vector on memory that outlives it.
Vector viewOf(MPI_Comm comm, std::span<double> own);

Vector copyOf(Vec vector);

/// `vector`, after making it a duplicate of `model` if it was empty.
Vec ensureLike(Vector& vector, Vec model);

MPI_Comm commOf(Vec vector);
std::int64_t sizeOf(Vec vector);
std::size_t localSizeOf(Vec vector);
Range ownedRange(Vec vector);
double norm(Vec vector);
double dot(Vec first, Vec second);
double distance(Vec first, Vec second);
double normOfSum(Vec first, Vec second);

/// All entries, on every rank.
std::vector<double> whole(Vec vector);
void setFromWhole(Vec vector, std::span<const double> entries);

/// Of every `stride` entries, the `count` from `first` on.
struct Components {
  std::size_t stride = 1;
  std::size_t first = 0;
  std::size_t count = 1;
};

void takeComponents(Vec interleaved, Components which, Vec part);
void putComponents(Vec part, Components which, Vec interleaved);

/// out = a·x + b·y, where `out` may be `x` or `y`. The rounding is the same on any rank count.
void combine(Vec out, double a, Vec x, double b, Vec y);

}  // namespace cosplit
