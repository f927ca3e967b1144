#include "store/best.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace cosplit {
namespace {

double lossOf(const Ledger& ledger, std::size_t point) {
  return lossOf(*ledger.records[point], ledger.header.contents);
}

double noiseAt(const Ledger& ledger, const Best& best) {
  return noiseOf(ledger.header, best.point / ledger.header.axes.perItem()).value_or(0);
}

// Whether a point a factor of 2 or more inside the edge is as good, but for a negligible part. That
// is half a degree of freedom, a hundredth of the error, 0.05 dB, or a thousandth of the whiteness.
bool levelsOff(const Ledger& ledger, std::span<const std::size_t> points, const Best& best,
               Edge edge) {
  const auto placeOf = [&](std::size_t index) {
    const Point point = ledger.header.axes.at(index);
    return edge.ofChi ? point.chi : point.mu;
  };
  const double sigma = noiseAt(ledger, best);
  double negligible = std::max(sigma * sigma / 2, best.value / 100);
  if (best.score != "sure") negligible = best.score == "psnr" ? 0.05 : best.value / 1000;
  const double end = placeOf(best.point);
  return std::ranges::any_of(points, [&](std::size_t point) {
    return lossOf(ledger, point) <= lossOf(ledger, best.point) + negligible &&
           (edge.largest ? 1.99 * placeOf(point) <= end : placeOf(point) >= 1.99 * end);
  });
}

// With an estimated σ, SURE scatters by about 2σ²√N, and whiteness by 3/√N of itself.
bool misleads(const Ledger& ledger, std::span<const std::size_t> points, const Best& best) {
  const double root = std::sqrt(static_cast<double>(ledger.header.inputShape.size()));
  const double sigma = noiseAt(ledger, best);
  if (best.score == "sure") return best.value < -6 * sigma * sigma * root;
  return best.score == "whiteness" && ledger.header.axes.chi.size() > 4 &&
         std::ranges::none_of(points, [&](std::size_t point) {
           return lossOf(ledger, point) > best.value * (1 + 3 / root);
         });
}

}  // namespace

double lossOf(const Record& record, const Contents& contents) {
  if (!converged(record.reason)) return notMeasured;
  if (contents.psnr) return -record.psnr;
  return contents.whiteness ? record.whiteness : record.sure;
}

std::string toString(Edge edge) {
  return fmt::format("the {} {}", edge.largest ? "largest" : "smallest", edge.ofChi ? "chi" : "mu");
}

std::optional<Best> bestOf(const Ledger& ledger, std::span<const std::size_t> points) {
  std::optional<std::size_t> found;
  for (const std::size_t point : points) {
    const double loss = lossOf(ledger, point);
    if (found ? loss < lossOf(ledger, *found) : !std::isnan(loss)) found = point;
  }
  if (!found) return std::nullopt;
  const Header& header = ledger.header;
  const double loss = lossOf(ledger, *found);
  Best best{*found, header.contents.whiteness ? "whiteness" : "sure", loss, {}};
  if (header.contents.psnr) best = {*found, "psnr", -loss, {}};
  best.misleading = misleads(ledger, points, best);
  const Point place = header.axes.at(*found);
  for (const bool ofChi : {true, false}) {
    // Whiteness favours a large μ, which blurs the edges.
    if (!ofChi && best.score == "whiteness") continue;
    const auto [least, most] = std::ranges::minmax(ofChi ? header.axes.chi : header.axes.mu);
    const double value = ofChi ? place.chi : place.mu;
    const Edge edge{ofChi, value == most};
    if (least < most && value > 0 && (value == least || value == most) &&
        !levelsOff(ledger, points, best, edge))
      best.edges.push_back(edge);
  }
  return best;
}

BestOfItems bestOfItems(const Ledger& ledger) {
  const Axes& axes = ledger.header.axes;
  BestOfItems all;
  for (std::size_t item = 0; item < axes.items; ++item) {
    const std::optional<Best>& best = all.each.emplace_back(bestOf(ledger, axes.pointsOf(item)));
    if (!best || best->misleading) {
      (best ? all.misled : all.without).push_back(item);
      continue;
    }
    for (const Edge edge : best->edges) all.onEdge[edge].push_back(item);
  }
  return all;
}

}  // namespace cosplit
