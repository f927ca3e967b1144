// Starting MPI, for the program and for an interpreter.
#pragma once

#include <utility>
#include <vector>

namespace cosplit {

/// Starts MPI at that thread level. `alone`, it does so quickly, joins nothing whatever launched
/// it, and keeps its environment for the programs that it runs.
void startMpi(int threadLevel, bool alone);

/// Ranks are the parallelism. A BLAS would add a thread per core to each of them, so it gets one
/// while this lives, unless the environment says otherwise.
class OneBlasThread {
 public:
  OneBlasThread();
  OneBlasThread(const OneBlasThread&) = delete;
  OneBlasThread& operator=(const OneBlasThread&) = delete;
  ~OneBlasThread();

 private:
  std::vector<std::pair<void (*)(int), int>> before_;
};

}  // namespace cosplit
