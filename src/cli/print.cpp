#include "cli/print.hpp"

#include <fmt/format.h>

#include <cstdio>

#include "petsc/comm.hpp"

namespace cosplit::cli {
namespace {

// A closed pipe or a full log is no reason to fail a run whose result is safe.
void printOnRoot(std::FILE* stream, std::string_view text) {
  if (!isRoot()) return;
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stream));
  static_cast<void>(std::fflush(stream));
}

}  // namespace

bool isRoot() {
  return rankIn(MPI_COMM_WORLD) == 0;
}

void printResult(std::string_view text) {
  printOnRoot(stdout, text);
}

void remark(std::string_view line) {
  printOnRoot(stderr, fmt::format("cosplit: {}\n", line));
}

}  // namespace cosplit::cli
