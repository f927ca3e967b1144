#include "cli/runtime.hpp"

#include <hdf5.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>

#include "cosplit/error.hpp"
#include "cosplit/handle.hpp"
#include "petsc/allocator.hpp"
#include "petsc/failure.hpp"
#include "petsc/memory.hpp"
#include "slurm/launch.hpp"

namespace cosplit::cli {

Runtime::Runtime(const char* program, bool usesRanks) : words_{program, "-no_signal_handler"} {
  rememberEnvironment();
  // A file size limit is then a failed write, with a message.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  // After a failed write HDF5 1.10 crashes in its own shutdown. Opened before MPI, and with this
  // call, it has none; every file is closed explicitly.
  H5dont_atexit();
  H5open();
  startMpi(MPI_THREAD_SINGLE, startsAlone(usesRanks));
  countRanksOnNode(MPI_COMM_WORLD);
}

void Runtime::startPetsc(const Words& options) {
  words_.insert(words_.end(), options.begin(), options.end());
  for (std::string& word : words_) pointers_.push_back(word.data());
  int count = static_cast<int>(pointers_.size());
  pointers_.push_back(nullptr);
  char** values = pointers_.data();
  const auto tracksMemory = [](const std::string& word) {
    return word.starts_with("-malloc") || word.ends_with("_memory") || word == "-memory_view";
  };
  if (std::ranges::none_of(options, tracksMemory)) useHugePagesInPetsc();
  check(PetscInitialize(&count, &values, nullptr, nullptr));
  returnLargeBlocks();
  const bool debugging =
      std::ranges::any_of(options, [](auto& word) { return word.starts_with("-on_error"); });
  if (!debugging) capturePetscMessages();
}

Runtime::~Runtime() {
  static_cast<void>(std::fflush(nullptr));
  if (PetscInitializeCalled) static_cast<void>(PetscFinalize());
  MPI_Finalize();
}

}  // namespace cosplit::cli
