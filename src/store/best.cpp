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
// is half a degree of freedom, a hundredth of the error, 0.05 dB, or a thousandth of another score.
bool levelsOff(const Ledger& ledger, std::span<const std::size_t> points, const Best& best,
               Edge edge) {
  const auto placeOf = [&](std::size_t index) {
    const Point point = ledger.header.axes.at(index);
    return edge.ofChi ? point.chi : point.mu;
  };
  const double sigma = noiseAt(ledger, best);
  double negligible = std::max(sigma * sigma / 2, best.value / 100);
  if (best.score != Score::sure) negligible = best.score == Score::psnr ? 0.05 : best.value / 1000;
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
  if (best.score == Score::sure) return best.value < -6 * sigma * sigma * root;
  return best.score == Score::whiteness && ledger.header.axes.chi.size() > 4 &&
         std::ranges::none_of(points, [&](std::size_t point) {
           return lossOf(ledger, point) > best.value * (1 + 3 / root);
         });
}

// A search starts near the usual χ, so one five steps under it, or under all others tried, does
// next to nothing.
bool searchRanOut(const Record& record) {
  const auto chiOf = [](const Trial& trial) { return trial.penalty.chi; };
  const auto [least, most] = std::ranges::minmax(record.trials, {}, chiOf);
  if (chiOf(least) == chiOf(most)) return false;
  const double first = chiOf(record.trials[0]);
  const double ratio = chiOf(record.trials[1]) / first;
  const double step = std::round(std::max({2.0, ratio, 1 / ratio}));
  return record.chosenChi <= std::max(chiOf(least), first / std::pow(step, 5));
}

}  // namespace

double lossOf(const Record& record, const Contents& contents) {
  return converged(record.reason) ? asLoss(contents.score, record.valueOf(contents.score))
                                  : notMeasured;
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
  const Record& record = *ledger.records[*found];
  Best best{*found, header.contents.score, record.valueOf(header.contents.score), {}};
  best.misleading = misleads(ledger, points, best);
  if (!record.trials.empty() && searchRanOut(record)) best.edges.push_back({.largest = false});
  const Point place = header.axes.at(*found);
  for (const bool ofChi : {true, false}) {
    // Whiteness favours a large μ, which blurs the edges.
    if (!ofChi && best.score == Score::whiteness) continue;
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
