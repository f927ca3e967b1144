#pragma once

#include "sweep/pacer.hpp"

namespace cosplit::cli {

/// On standard error: a bar with the time left on a terminal, an occasional line in a log.
class ProgressDisplay {
 public:
  ProgressDisplay();
  ProgressDisplay(const ProgressDisplay&) = delete;
  ProgressDisplay& operator=(const ProgressDisplay&) = delete;
  ~ProgressDisplay();

  /// Cheap enough to call for every block of iterations. NaN is a share that is not known.
  void update(double share);

 private:
  bool onTerminal_;
  bool drawn_ = false;
  Clock::time_point start_ = Clock::now();
  double nextAt_;
};

}  // namespace cosplit::cli
