#pragma once

#include <cstddef>
#include <memory>

namespace cosplit::kernels {

struct Release {
  std::size_t bytes = 0;
  void operator()(double* memory) const;
};

using Buffer = std::unique_ptr<double, Release>;

/// Uninitialised doubles, aligned for any vector load.
Buffer allocate(std::size_t count);

/// The same from the heap, for room that takes turns with PETSc's vectors and so can share theirs.
Buffer allocateFromHeap(std::size_t count);

/// Asks for huge pages under memory that is still untouched. Faulting in small pages takes as long
/// as ten iterations.
void preferHugePages(void* memory, std::size_t bytes);

}  // namespace cosplit::kernels
