#pragma once

#include <cstddef>
#include <memory>

namespace cosplit::kernels {

struct Release {
  std::size_t bytes = 0;
  void operator()(double* memory) const;
};

using Buffer = std::unique_ptr<double, Release>;

/// Doubles, uninitialised or 0, aligned for any vector load.
Buffer allocate(std::size_t count);
Buffer allocateZeros(std::size_t count);

/// Uninitialised and always from the heap, so that it can reuse the memory of freed PETSc vectors.
Buffer allocateFromHeap(std::size_t count);

/// Starts to bring them into the second-level cache, so that other work hides the wait.
inline void prefetch(const double* values, std::size_t count) {
  constexpr std::size_t cacheLine = 8;
  for (std::size_t i = 0; i < count; i += cacheLine) __builtin_prefetch(values + i, 0, 2);
}

/// Asks for huge pages under memory that is still untouched. Faulting in small pages takes as long
/// as ten iterations.
void preferHugePages(void* memory, std::size_t bytes);

}  // namespace cosplit::kernels
