#include "sweep/pacer.hpp"

#include "cosplit/handle.hpp"
#include "petsc/interrupt.hpp"

namespace cosplit {

Pacer::Due Pacer::poll() {
  return ++skipped_ < stride_ ? Due{} : agreeOnDue(false);
}

Pacer::Due Pacer::pollNow() {
  return agreeOnDue(true);
}

Pacer::Due Pacer::agreeOnDue(bool betweenPoints) {
  constexpr double pollSeconds = 0.01;
  enum Bit : unsigned { stop = 1, part = 2, checkpoint = 4, oftenEnough = 8 };
  const Clock::time_point now = Clock::now();
  const auto after = [&](Clock::time_point since, double seconds, Bit bit) -> unsigned {
    return std::chrono::duration<double>(now - since).count() >= seconds ? bit : 0U;
  };
  unsigned bits = (interruptRequested() ? stop : 0U) | after(lastPart_, intervals_.parts, part) |
                  after(lastCheckpoint_, intervals_.checkpoints, checkpoint) |
                  after(lastPoll_, pollSeconds, oftenEnough);
  check(MPI_Allreduce(MPI_IN_PLACE, &bits, 1, MPI_UNSIGNED, MPI_BOR, group_));

  const Due due{.stop = (bits & stop) != 0,
                .part = (bits & part) != 0,
                .checkpoint = (bits & checkpoint) != 0 && !betweenPoints};
  lastPoll_ = now;
  if (due.part) lastPart_ = now;
  if (due.checkpoint) lastCheckpoint_ = now;
  skipped_ = 0;
  if (betweenPoints) {
    stride_ = 1;  // the next point's blocks may be far slower
  } else if ((bits & oftenEnough) == 0) {
    stride_ *= 2;
  }
  return due;
}

}  // namespace cosplit
