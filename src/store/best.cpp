#include "store/best.hpp"

#include <algorithm>
#include <cmath>

namespace cosplit {

std::optional<Best> bestOf(const Ledger& ledger, std::span<const std::size_t> points) {
  const bool byPsnr = ledger.header.contents.psnr;
  std::optional<Best> best;
  for (const std::size_t point : points) {
    const Record& record = ledger.records[point];
    const double value = byPsnr ? record.psnr : record.sure;
    if (!converged(record.reason) || std::isnan(value)) continue;
    if (!best || (byPsnr ? value > best->value : value < best->value))
      best = {point, byPsnr ? "psnr" : "sure", value, {}};
  }
  if (!best) return best;
  const Axes& axes = ledger.header.axes;
  const auto noteEdge = [&](const std::vector<double>& axis, double value,
                            const std::string& name) {
    const auto [least, most] = std::ranges::minmax(axis);
    // Nothing lies below χ = 0.
    if (least == most || value == 0) return;
    if (value == least || value == most)
      best->edges.push_back((value == least ? "the smallest " : "the largest ") + name);
  };
  noteEdge(axes.chi, axes.at(best->point).chi, "chi");
  noteEdge(axes.mu, axes.at(best->point).mu, "mu");
  return best;
}

}  // namespace cosplit
