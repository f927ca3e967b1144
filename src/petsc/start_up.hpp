// Starting MPI, for the program and for an interpreter.
#pragma once

namespace cosplit {

/// Starts MPI at that thread level. A process that no launcher has joined to others starts alone
/// and quickly, also in a step of Slurm, and keeps its environment for the programs that it runs.
void startMpi(int threadLevel);

/// Ranks are the parallelism. OpenBLAS would add a thread per core to each of them, so it gets one
/// while this lives, unless the environment says otherwise.
class OneBlasThread {
 public:
  OneBlasThread();
  OneBlasThread(const OneBlasThread&) = delete;
  OneBlasThread& operator=(const OneBlasThread&) = delete;
  ~OneBlasThread();

 private:
  int before_ = 0;
};

}  // namespace cosplit
