// Starts and stops MPI, HDF5 and PETSc for the program.
#pragma once

#include "io/system/process.hpp"
#include "petsc/start_up.hpp"

namespace cosplit::cli {

class Runtime {
 public:
  /// Starts MPI.
  explicit Runtime(const char* program, bool usesRanks = true);
  Runtime(const Runtime&) = delete;
  Runtime& operator=(const Runtime&) = delete;
  ~Runtime();

  /// `options` are those meant for PETSc itself.
  void startPetsc(const Words& options);

 private:
  OneBlasThread oneThread_;
  // PETSc keeps pointers into these.
  Words words_;
  std::vector<char*> pointers_;
};

}  // namespace cosplit::cli
