#pragma once

#include <string>

namespace cosplit {

/// Under which names a term's inner solver finds its options.
struct InnerPrefix {
  /// That of the Split.
  std::string outer;
  /// "a_", "b_" or "sum_": the term's place in the splitting.
  std::string side;

  bool operator==(const InnerPrefix&) const = default;
};

}  // namespace cosplit
