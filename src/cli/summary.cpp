#include "cli/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "cli/print.hpp"
#include "store/best.hpp"
#include "sweep/status.hpp"

namespace cosplit::cli {
namespace {

constexpr std::size_t mostRows = 200;
constexpr std::size_t mostUnconvergedRows = 20;

std::string pointTable(const Ledger& ledger, std::span<const std::size_t> points) {
  const Contents& contents = ledger.header.contents;
  const auto scores = [&](const auto& psnr, const auto& sure) {
    return (contents.psnr ? fmt::format(" {:>8}", psnr) : "") +
           (contents.sure ? fmt::format(" {:>11}", sure) : "");
  };
  std::string text = fmt::format("{:10} {:>11} {:>11} {:>10} {:>18} {:>11} {:>9}{}  {}\n", "solver",
                                 "chi", "mu", "iterations", "objective", "error_bound", "seconds",
                                 scores("psnr", "sure"), "reason");
  for (const std::size_t index : points) {
    const Point point = ledger.header.axes.at(index);
    const Record& record = ledger.records[index];
    const bool renamed = !record.solverUsed.empty() && record.solverUsed != point.solver;
    text += fmt::format(
        "{:10} {:>11.5g} {:>11.5g} {:>10} {:>18.12g} {:>11.2e} {:>9.3g}{}  {}\n",
        renamed ? point.solver + ":" + record.solverUsed : point.solver, point.chi, point.mu,
        record.iterations, record.objective, record.errorBound, record.seconds,
        scores(fmt::format("{:.2f}", record.psnr), fmt::format("{:.5g}", record.sure)),
        toString(record.reason));
  }
  return text;
}

void printBest(const Ledger& ledger, std::span<const std::size_t> points) {
  const std::optional<Best> best = bestOf(ledger, points);
  if (ledger.header.axes.cells() == 1 || points.size() < ledger.records.size()) return;
  if (!ledger.header.contents.psnr && !ledger.header.contents.sure) {
    printResult("No point is named best: that takes -truth, or -sure on denoising without gaps\n");
  }
  if (!best) return;
  const Point point = ledger.header.axes.at(best->point);
  printResult(fmt::format("Best point by {0}: chi {1:.5g}, mu {2:.5g} ({0} {3:.5g})\n", best->score,
                          point.chi, point.mu, best->value));
  if (best->score == "sure" && best->value < 0) {
    printResult(
        "Warning: no squared error is negative, so SURE misleads here; the noise may not be white "
        "and of that size, or the data may be coarsely rounded\n");
  }
  if (best->edges.empty()) return;
  printResult(fmt::format(
      "Warning: it lies on the edge of the grid, at {}; a wider grid may hold a better one\n",
      fmt::join(best->edges, " and ")));
}

std::string solverTable(const Ledger& ledger, std::span<const std::size_t> points) {
  struct Totals {
    Tally tally;
    std::int64_t iterations = 0;
    double seconds = 0;
  };
  const Axes& axes = ledger.header.axes;
  std::vector<Totals> totals(axes.solvers.size());
  for (const std::size_t index : points) {
    const Record& record = ledger.records[index];
    Totals& sum = totals[index / axes.cells()];
    sum.tally.add(record);
    if (record.iterations < 0) continue;
    sum.iterations += record.iterations;
    sum.seconds += record.seconds;
  }
  constexpr std::string_view row = "{:10} {:>10} {:>12} {:>10} {:>16} {:>10}\n";
  std::string text =
      fmt::format(row, "solver", "converged", "unconverged", "pending", "iterations", "seconds");
  for (std::size_t solver = 0; solver < totals.size(); ++solver) {
    const auto& [tally, iterations, seconds] = totals[solver];
    text += fmt::format(row, axes.solvers[solver], tally.converged, tally.unconverged,
                        tally.pending, iterations, fmt::format("{:.3g}", seconds));
  }
  return text;
}

std::string_view explain(Reason reason) {
  switch (reason) {
    case Reason::pending:
      return "run the sweep's command again to compute them";
    case Reason::certified:
      return "the error is proven to be within the tolerance";
    case Reason::smallResidual:
      return "converged, but rho = 0 allows no certificate of the error";
    case Reason::iterationCap:
      return "not converged; to go further, raise -split_max_it, with -overwrite or a new -output";
    case Reason::stagnated:
      return "rounding keeps the bound above the tolerance; raise -split_rtol";
    case Reason::diverged:
      return "the iteration contradicts the constants alpha, beta and rho; check them";
    case Reason::failed:
      return "an error ended the solve; the log of the run names it";
  }
  return "";
}

}  // namespace

Exit summarise(const Ledger& ledger, std::span<const std::size_t> points) {
  std::map<Reason, std::size_t, std::greater<>> reasons;
  std::vector<std::size_t> done;
  std::vector<std::size_t> unconverged;
  for (const std::size_t point : points) {
    const Record& record = ledger.records[point];
    ++reasons[record.reason];
    if (record.done()) done.push_back(point);
    if (record.done() && !converged(record.reason)) unconverged.push_back(point);
  }
  if (points.size() <= mostRows) {
    if (!done.empty()) printResult(pointTable(ledger, done) + "\n");
  } else {
    printResult(solverTable(ledger, points) + "\n");
    const std::size_t shown = std::min(unconverged.size(), mostUnconvergedRows);
    if (shown > 0) printResult(pointTable(ledger, std::span(unconverged).first(shown)) + "\n");
  }
  for (const auto& [reason, count] : reasons) {
    printResult(
        fmt::format("{} of {} {}: {}\n", count, points.size(), toString(reason), explain(reason)));
  }
  printBest(ledger, points);
  if (done.size() < points.size()) return Exit::interrupted;
  return unconverged.empty() ? Exit::success : Exit::unconverged;
}

Exit summarise(const Ledger& ledger) {
  std::vector<std::size_t> points(ledger.records.size());
  std::iota(points.begin(), points.end(), 0);
  return summarise(ledger, points);
}

}  // namespace cosplit::cli
