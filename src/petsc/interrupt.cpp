#include "petsc/interrupt.hpp"

#include <atomic>
#include <csignal>

namespace cosplit {
namespace {

// Atomic, because any thread of MPI or BLAS may be the one that gets the signal.
std::atomic<bool> requested{false};  // NOLINT(*-avoid-non-const-global-variables)

extern "C" void noteInterrupt(int /*signal*/) {
  requested = true;
}

}  // namespace

void catchInterrupts() {
  for (const int signal : {SIGTERM, SIGINT, SIGUSR1}) {
    struct sigaction action {};
    action.sa_handler = noteInterrupt;
    action.sa_flags = SA_RESTART | (signal == SIGINT ? static_cast<int>(SA_RESETHAND) : 0);
    sigaction(signal, &action, nullptr);
  }
}

bool interruptRequested() {
  return requested;
}

}  // namespace cosplit
