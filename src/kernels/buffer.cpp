#include "kernels/buffer.hpp"

#include <sys/mman.h>

#include <algorithm>
#include <cstdlib>
#include <new>

namespace cosplit::kernels {
namespace {

constexpr std::size_t hugePage = std::size_t{2} << 20;

// Open MPI makes malloc keep what is freed, so large buffers are mapped and really go back.
bool isMapped(std::size_t bytes) {
  return bytes >= 16 * hugePage;
}

}  // namespace

void Release::operator()(double* memory) const {
  if (isMapped(bytes)) {
    munmap(memory, bytes);
  } else {
    std::free(memory);
  }
}

Buffer allocate(std::size_t count) {
  const std::size_t alignment = count * sizeof(double) >= hugePage / 2 ? hugePage : 64;
  const std::size_t bytes = (count * sizeof(double) / alignment + 1) * alignment;
  void* memory = isMapped(bytes) ? mmap(nullptr, bytes, PROT_READ | PROT_WRITE,
                                        MAP_PRIVATE | MAP_ANONYMOUS, -1, 0)
                                 : std::aligned_alloc(alignment, bytes);
  if (memory == nullptr || memory == MAP_FAILED) throw std::bad_alloc();
  preferHugePages(memory, bytes);
  return {static_cast<double*>(memory), Release{bytes}};
}

Buffer allocateZeros(std::size_t count) {
  Buffer buffer = allocate(count);
  std::fill_n(buffer.get(), count, 0.0);
  return buffer;
}

Buffer allocateFromHeap(std::size_t count) {
  const std::size_t bytes = (count * sizeof(double) / 64 + 1) * 64;
  void* memory = std::aligned_alloc(64, bytes);
  if (memory == nullptr) throw std::bad_alloc();
  preferHugePages(memory, bytes);
  return {static_cast<double*>(memory), Release{}};
}

void preferHugePages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  if (std::align(hugePage, hugePage, memory, bytes) != nullptr) {
    madvise(memory, bytes / hugePage * hugePage, MADV_HUGEPAGE);  // a refusal costs only speed
  }
#endif
}

}  // namespace cosplit::kernels
