#pragma once

#include "io/system/file.hpp"

namespace cosplit {

/// Makes submissions of one sweep wait for each other, so that the later sees the earlier's jobs.
/// The lock of one that was killed lapses after two minutes.
class SubmitLock {
 public:
  explicit SubmitLock(const Path& result);
  SubmitLock(const SubmitLock&) = delete;
  SubmitLock& operator=(const SubmitLock&) = delete;
  ~SubmitLock();

 private:
  Path sign_;
};

}  // namespace cosplit
