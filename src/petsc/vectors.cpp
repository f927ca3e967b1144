#include "petsc/vectors.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>

#include "cosplit/error.hpp"
#include "petsc/comm.hpp"

namespace cosplit {
namespace {

template <class Join>
double normOfPairs(Vec first, Vec second, Join join) {
  const Reading a(first);
  const Reading b(second);
  const double squares =
      std::transform_reduce(a.begin(), a.end(), b.begin(), 0.0, std::plus(),
                            [&](double p, double q) { return join(p, q) * join(p, q); });
  return std::sqrt(sumOver(commOf(first), squares));
}

}  // namespace

Range overlapOf(Range first, Range second) {
  const std::int64_t begin = std::clamp(second.begin, first.begin, first.end);
  return {begin, std::clamp(second.end, begin, first.end)};
}

Range shareOf(std::int64_t count, int part, int parts) {
  const auto start = [&](std::int64_t index) {
    return count / parts * index + std::min(index, count % parts);
  };
  return {start(part), start(part + 1)};
}

int partWith(std::int64_t item, std::int64_t count, int parts) {
  const std::int64_t inLarger = (count / parts + 1) * (count % parts);
  return static_cast<int>(item < inLarger ? item / (count / parts + 1)
                                          : count % parts + (item - inLarger) / (count / parts));
}

Vector viewOf(MPI_Comm comm, std::span<double> own) {
  const auto size = static_cast<PetscInt>(own.size());
  Vector view;
  check(sizeOf(comm) == 1
            ? VecCreateSeqWithArray(comm, 1, size, own.data(), view.receive())
            : VecCreateMPIWithArray(comm, 1, size, PETSC_DECIDE, own.data(), view.receive()));
  return view;
}

Vector createVector(MPI_Comm comm, std::int64_t localSize) {
  const std::int64_t size = sumOver(comm, localSize);
  if (size > std::numeric_limits<PetscInt>::max()) {
    throw InputError(fmt::format(
        "{} values are more than this PETSc can index ({}); build it --with-64-bit-indices", size,
        std::numeric_limits<PetscInt>::max()));
  }
  Vector vector;
  check(VecCreate(comm, vector.receive()));
  check(VecSetSizes(vector, static_cast<PetscInt>(localSize), static_cast<PetscInt>(size)));
  check(VecSetType(vector, VECSTANDARD));
  return vector;
}

Vector createEvenVector(MPI_Comm comm, std::int64_t blocks, std::int64_t blockSize) {
  return createVector(comm, shareOf(blocks, rankIn(comm), sizeOf(comm)).size() * blockSize);
}

Vector widened(Vec model, std::size_t width) {
  return createVector(commOf(model), static_cast<std::int64_t>(localSizeOf(model) * width));
}

std::vector<double> whole(Vec vector) {
  std::vector<double> entries(static_cast<std::size_t>(sizeOf(vector)));
  std::ranges::copy(Reading(vector), entries.begin() + ownedRange(vector).begin);
  sumInPlace(commOf(vector), entries);
  return entries;
}

void setFromWhole(Vec vector, std::span<const double> entries) {
  const Writing own(vector);
  std::copy_n(entries.begin() + ownedRange(vector).begin, own.size(), own.begin());
}

void takeComponents(Vec interleaved, Components which, Vec part) {
  const Reading from(interleaved);
  const Writing to(part);
  for (std::size_t component = 0; component < which.count; ++component) {
    for (std::size_t i = component, at = which.first + component; i < to.size();
         i += which.count, at += which.stride) {
      to[i] = from[at];
    }
  }
}

void putComponents(Vec part, Components which, Vec interleaved) {
  const Reading from(part);
  const Writing to(interleaved);
  for (std::size_t component = 0; component < which.count; ++component) {
    for (std::size_t i = component, at = which.first + component; i < from.size();
         i += which.count, at += which.stride) {
      to[at] = from[i];
    }
  }
}

Vector copyOf(Vec vector) {
  Vector copy = duplicate(vector);
  check(VecCopy(vector, copy));
  return copy;
}

Vec ensureLike(Vector& vector, Vec model) {
  if (vector == nullptr) vector = duplicate(model);
  return vector;
}

MPI_Comm commOf(Vec vector) {
  return PetscObjectComm(reinterpret_cast<PetscObject>(vector));
}

std::int64_t sizeOf(Vec vector) {
  PetscInt size = 0;
  check(VecGetSize(vector, &size));
  return size;
}

std::size_t localSizeOf(Vec vector) {
  PetscInt size = 0;
  check(VecGetLocalSize(vector, &size));
  return static_cast<std::size_t>(size);
}

Range ownedRange(Vec vector) {
  PetscInt begin = 0;
  PetscInt end = 0;
  check(VecGetOwnershipRange(vector, &begin, &end));
  return {begin, end};
}

double norm(Vec vector) {
  return std::sqrt(dot(vector, vector));
}

double dot(Vec first, Vec second) {
  double result = 0;
  check(VecDot(first, second, &result));
  return result;
}

double distance(Vec first, Vec second) {
  return normOfPairs(first, second, std::minus());
}

double normOfSum(Vec first, Vec second) {
  return normOfPairs(first, second, std::plus());
}

void combine(Vec out, double a, Vec x, double b, Vec y) {
  const Reading first(x);
  const Reading second(y);
  const Writing result(out);
  for (std::size_t i = 0; i < result.size(); ++i) result[i] = a * first[i] + b * second[i];
}

}  // namespace cosplit
