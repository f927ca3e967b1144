#include "petsc/allocator.hpp"

#include <malloc.h>
#include <petscsys.h>

#include <cstddef>
#include <cstdlib>
#include <cstring>

#include "kernels/buffer.hpp"

namespace cosplit {
namespace {

constexpr auto success = static_cast<PetscErrorCode>(0);

PetscErrorCode allocate(std::size_t bytes, PetscBool clear, int /*line*/, const char* /*function*/,
                        const char* /*file*/, void** result) {
  // A vector that starts on a cache line spares the kernels loads that straddle two.
  constexpr std::size_t line = 64;
  *result = nullptr;
  if (bytes > 0)
    *result = bytes < 4096 ? std::malloc(bytes)
                           : std::aligned_alloc(line, (bytes + line - 1) / line * line);
  if (*result == nullptr) return bytes > 0 ? PETSC_ERR_MEM : success;
  kernels::preferHugePages(*result, bytes);
  if (clear == PETSC_TRUE) std::memset(*result, 0, bytes);
  return success;
}

PetscErrorCode release(void* memory, int /*line*/, const char* /*function*/, const char* /*file*/) {
  std::free(memory);
  return success;
}

PetscErrorCode resize(std::size_t bytes, int /*line*/, const char* /*function*/,
                      const char* /*file*/, void** memory) {
  void* moved = std::realloc(*memory, bytes);
  if (moved == nullptr && bytes > 0) return PETSC_ERR_MEM;
  *memory = moved;
  return success;
}

}  // namespace

void returnLargeBlocks() {
#ifdef M_MMAP_MAX
  mallopt(M_MMAP_MAX, 65536);
  mallopt(M_MMAP_THRESHOLD, 32 << 20);
#endif
}

void useHugePagesInPetsc() {
  // A PETSc that wants more alignment than malloc gives keeps its own allocator.
  if constexpr (PETSC_MEMALIGN <= alignof(std::max_align_t))
    static_cast<void>(PetscMallocSet(allocate, release, resize));
}

}  // namespace cosplit
