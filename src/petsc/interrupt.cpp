#include "petsc/interrupt.hpp"

#include <unistd.h>

#include <atomic>
#include <csignal>
#include <string_view>
#include <utility>

namespace cosplit {
namespace {

// Atomic, because any thread of MPI or BLAS may be the one that gets the signal.
// NOLINTBEGIN(*-avoid-non-const-global-variables)
std::atomic<bool> requested{false};
std::atomic<bool> signalled{false};
std::atomic<bool> abandonable{false};
// NOLINTEND(*-avoid-non-const-global-variables)

std::function<bool()>& currentProbe() {
  static std::function<bool()> probe;
  return probe;
}

// The second of grace lets a short set-up end, and the run stop in order.
void abandonSoon() {
  if (signalled && abandonable) alarm(1);
}

extern "C" void noteInterrupt(int /*signal*/) {
  requested = true;
  if (!signalled.exchange(true)) abandonSoon();
}

extern "C" void abandon(int /*signal*/) {
  if (!abandonable) return;
  constexpr std::string_view message = "cosplit: interrupted during set-up; nothing is lost\n";
  [[maybe_unused]] const auto written = write(STDERR_FILENO, message.data(), message.size());
  _exit(interruptedStatus);
}

}  // namespace

void catchInterrupts() {
  for (const int signal : {SIGALRM, SIGTERM, SIGINT, SIGUSR1}) {
    struct sigaction action {};
    action.sa_handler = signal == SIGALRM ? abandon : noteInterrupt;
    action.sa_flags = SA_RESTART | (signal == SIGINT ? static_cast<int>(SA_RESETHAND) : 0);
    sigaction(signal, &action, nullptr);
  }
}

bool interruptRequested() {
  // A copy, since the host may start another call from within it.
  const std::function<bool()> probe = currentProbe();
  return requested || (probe && probe());
}

void requestInterrupt() noexcept {
  requested = true;
}

void forgetInterrupt() {
  requested = false;
}

InterruptProbe::InterruptProbe(std::function<bool()> probe)
    : outer_(std::exchange(currentProbe(), std::move(probe))) {}

InterruptProbe::~InterruptProbe() {
  currentProbe() = std::move(outer_);
}

Abandonable::Abandonable() {
  abandonable = true;
  abandonSoon();
}

Abandonable::~Abandonable() {
  abandonable = false;
}

}  // namespace cosplit
