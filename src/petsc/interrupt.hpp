// Signals that ask a run to save its work and stop.
#pragma once

#include <functional>

namespace cosplit {

inline constexpr int interruptedStatus = 75;

/// Thrown, on all ranks concerned, once the work is saved.
struct Interrupted {};

/// From now on SIGTERM, SIGINT and SIGUSR1 only set a flag. A second SIGINT ends the process.
void catchInterrupts();

/// Whether this process got one of those signals.
bool interruptRequested();

/// Acts as if such a signal had come. A signal handler may call it.
void requestInterrupt() noexcept;

void forgetInterrupt();

/// While this lives, `interruptRequested` also asks `probe`, for a host that has the signals
/// itself.
class InterruptProbe {
 public:
  explicit InterruptProbe(std::function<bool()> probe);
  InterruptProbe(const InterruptProbe&) = delete;
  InterruptProbe& operator=(const InterruptProbe&) = delete;
  ~InterruptProbe();

 private:
  std::function<bool()> outer_;
};

/// For work that has nothing to save and cannot look at the flag, such as a factorisation. While
/// this lives, a caught signal ends the process a moment later, with the status of an interruption.
class Abandonable {
 public:
  Abandonable();
  Abandonable(const Abandonable&) = delete;
  Abandonable& operator=(const Abandonable&) = delete;
  ~Abandonable();
};

}  // namespace cosplit
