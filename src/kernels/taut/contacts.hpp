// The contacts of one rank's share of a string.
#pragma once

#include <optional>
#include <vector>

#include "kernels/taut/runs.hpp"

namespace cosplit::kernels::taut {

/// Samples between two edges that may be contacts, with none between them that is still open.
struct Link {
  ElasticRun run;
  /// Of the edge before it: its place in the share, its compliance, and its dual variable or NaN.
  Index edge = 0;
  double compliance = 0;
  double dual = 0;
};

struct Search {
  /// Whether the share begins or ends the whole string, where the dual variable is 0.
  bool first = true;
  bool last = true;
  bool inLanes = true;
};

/// Sets the marks, one for each edge of a share that is not empty, as far as they do not depend on
/// other shares. Returns the share as links; one between two known dual variables stands for
/// nothing.
std::vector<Link> findContacts(const String& share, Search search, std::span<Mark> marks);

/// What the other shares mean for this one at one of its ends.
struct Border {
  double dual = 0;
  /// Of a rigid segment that goes on in the next share, so that it is exactly level across them.
  std::optional<double> level{};
};

/// `links` are those of all shares, and this share's are [begin, end). Sets its remaining marks.
std::pair<Border, Border> settleContacts(const String& share, std::vector<Link> links, Index begin,
                                         Index end, std::span<Mark> marks);

}  // namespace cosplit::kernels::taut
