#pragma once

#include "io/system/file.hpp"

namespace cosplit {

/// Makes submissions of one sweep wait for each other, so that the later sees the earlier's jobs.
/// The turn of one that was killed lapses after two minutes.
class Turn {
 public:
  explicit Turn(const Path& result);
  Turn(const Turn&) = delete;
  Turn& operator=(const Turn&) = delete;
  ~Turn();

 private:
  Path sign_;
};

}  // namespace cosplit
