#include "problems/engines/pencils.hpp"

#include <algorithm>

#include "measure.hpp"

namespace cosplit::benchmark {
namespace {

// Counts what the engine would send and compute, for each iteration. Arguments: the side of a cube,
// and the ranks.
void countPencils(const Arguments& arguments) {
  const std::int64_t side = std::stoll(arguments.at(0));
  const int ranks = std::stoi(arguments.at(1));
  const Pencils pencils({side, side, 1, side}, ranks);
  const std::ptrdiff_t margin = pencils.margin();
  const std::ptrdiff_t iterations = margin / 2 * 2;
  std::array<double, 3> most{};
  std::array<double, 3> all{};
  for (int rank = 0; rank < ranks; ++rank) {
    std::array<double, 3> own{};
    for (int peer = 0; peer < ranks; ++peer) {
      double lines = 0;
      pencils.forEachCommon(pencils.owned(peer), pencils.held(rank), [&](auto, auto) { ++lines; });
      if (peer == rank || lines == 0) continue;
      own[0] += 1;
      own[1] += lines * static_cast<double>(side);
    }
    for (std::ptrdiff_t left = margin; left > margin - iterations; --left) {
      own[2] += static_cast<double>(
          pencils.owned(rank).section.widened(left, pencils.held(rank).section).size() * side);
    }
    for (std::size_t k = 0; k < own.size(); ++k) {
      most[k] = std::max(most[k], own[k] / static_cast<double>(iterations));
      all[k] += own[k] / static_cast<double>(iterations);
    }
  }
  for (std::size_t k = 0; const std::string name : {"messages", "received", "computed"}) {
    print("most_" + name, most[k]);
    print("all_" + name, all[k++]);
  }
}

const Registered counting("pencils", countPencils);

}  // namespace
}  // namespace cosplit::benchmark
