#include "sweep/status.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "sweep/plan.hpp"

namespace cosplit {

void Tally::add(const Record& record) {
  if (!record.done()) {
    ++pending;
  } else {
    ++(cosplit::converged(record.reason) ? converged : unconverged);
  }
}

Tally tallyOf(const Ledger& ledger) {
  Tally tally;
  const std::vector<std::uint8_t> done = ledger.done();
  for (std::size_t point = 0; point < done.size(); ++point)
    tally.add(done[point] != 0 ? *ledger.records[point] : Record());
  return tally;
}

Remainder remainderOf(const Ledger& ledger) {
  const Header& header = ledger.header;
  const std::vector<std::uint8_t> done = ledger.done();
  Remainder remainder;
  double longest = 0;
  std::vector<std::vector<Unit>> shares = planTasks(header, static_cast<std::size_t>(header.tasks));
  for (std::size_t task = 0; task < shares.size(); ++task) {
    std::vector<Unit> pending = pendingOf(std::move(shares[task]), done);
    if (pending.empty()) continue;
    remainder.tasks.push_back(task);
    const auto groups = spread(header, std::move(pending), static_cast<std::size_t>(header.groups));
    longest = std::max(longest, costOfBusiest(header, groups));
  }

  double predicted = 0;
  double measured = 0;
  for (std::size_t point = 0; point < done.size(); ++point) {
    if (!std::isfinite(ledger.records[point]->seconds)) continue;
    predicted += header.predictedCost[point];
    measured += ledger.records[point]->seconds;
  }
  if (predicted > 0) remainder.seconds = longest * measured / predicted;
  return remainder;
}

std::string toRanges(std::span<const std::size_t> indices) {
  std::string text;
  for (std::size_t first = 0, last = 0; first < indices.size(); first = ++last) {
    while (last + 1 < indices.size() && indices[last + 1] == indices[last] + 1) ++last;
    text += fmt::format("{}{}", text.empty() ? "" : ",", indices[first]);
    if (last > first) text += fmt::format("-{}", indices[last]);
  }
  return text;
}

}  // namespace cosplit
