#include "cli/summary.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cli/print.hpp"
#include "store/best.hpp"
#include "store/verdict.hpp"
#include "sweep/status.hpp"
#include "text/amounts.hpp"

namespace cosplit::cli {
namespace {

constexpr std::size_t mostRows = 200;
constexpr std::size_t mostUnconvergedRows = 20;

// A name comes from the user's file, and may hold anything.
std::string itemCell(std::string name) {
  std::ranges::replace_if(
      name, [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return fmt::format("{:12} ", name);
}

std::string pointTable(const Ledger& ledger, std::span<const std::size_t> points) {
  const Contents& contents = ledger.header.contents;
  const auto scores = [&](const auto& psnr, const auto& sure, const auto& whiteness,
                          const auto& heldOut) {
    return (contents.psnr ? fmt::format(" {:>8}", psnr) : "") +
           (contents.sure ? fmt::format(" {:>11}", sure) : "") +
           (contents.whiteness ? fmt::format(" {:>10}", whiteness) : "") +
           (contents.heldOut ? fmt::format(" {:>11}", heldOut) : "");
  };
  const bool batch = ledger.header.axes.isBatch();
  std::string text =
      (batch ? itemCell("item") : "") +
      fmt::format("{:10} {:>11} {:>11} {:>10} {:>18} {:>11} {:>9}{} {:>15}  {}\n", "solver", "chi",
                  "mu", "iterations", "objective", "error_bound", "seconds",
                  scores("psnr", "sure", "whiteness", "held_out"), "objective_bound", "reason");
  for (const std::size_t index : points) {
    const Point point = ledger.pointAt(index);
    const Record& record = *ledger.records[index];
    const bool renamed = !record.solverUsed.empty() && record.solverUsed != point.solver;
    if (batch) text += itemCell(nameOfItem(ledger.header, *point.item));
    text += fmt::format(
        "{:10} {:>11.5g} {:>11.5g} {:>10} {:>18.12g} {:>11.2e} {:>9.3g}{} {:>15.2e}  {}\n",
        renamed ? point.solver + ":" + record.solverUsed : point.solver, point.chi, point.mu,
        record.iterations, record.objective, record.errorBound, record.seconds,
        scores(fmt::format("{:.2f}", record.psnr), fmt::format("{:.5g}", record.sure),
               fmt::format("{:.5g}", record.whiteness), fmt::format("{:.5g}", record.heldOut)),
        record.objectiveBound, toString(record.reason));
  }
  return text;
}

void printBestOfItems(const Ledger& ledger) {
  constexpr std::size_t mostListed = 30;
  const Header& header = ledger.header;
  const std::vector<std::optional<Best>> each = bestOfItems(ledger).each;
  std::string score;
  std::string rows;
  for (std::size_t item = 0; item < each.size(); ++item) {
    if (!each[item]) continue;
    const Point point = ledger.pointAt(each[item]->point);
    score = toString(each[item]->score);
    if (item >= mostListed) continue;
    rows +=
        fmt::format("  {}chi {:.5g}, mu {:.5g} ({} {:.5g})\n", itemCell(nameOfItem(header, item)),
                    point.chi, point.mu, score, each[item]->value);
  }
  if (score.empty()) return;
  printResult(fmt::format(
      "Best point of each item by {}:\n{}{}", score, rows,
      each.size() > mostListed ? "  and so on; cosplit export -best -table lists all\n" : ""));
}

void printBest(const Ledger& ledger, std::span<const std::size_t> points) {
  const Header& header = ledger.header;
  if (!header.choosesPoint() || points.size() < ledger.records.size()) return;
  if (header.contents.score == Score::none)
    printResult("No point is named best, since this job has no score; see -score and -truth\n");
  if (header.axes.isBatch()) return printBestOfItems(ledger);
  const std::optional<Best> best = bestOf(ledger, points);
  if (!best) return;
  const Point point = ledger.pointAt(best->point);
  const std::size_t trials = ledger.records[best->point]->trials.size();
  printResult(fmt::format("Best point by {0}: chi {1:.5g}, mu {2:.5g} ({0} {3:.5g}){4}\n",
                          toString(best->score), point.chi, point.mu, best->value,
                          trials > 0 ? ", of " + counted(trials, "trial") : ""));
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
    const Record& record = *ledger.records[index];
    Totals& sum = totals[index / axes.cells() % totals.size()];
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

// Points that ended for one reason, and of which the same kinds of bound are proven.
struct Group {
  std::size_t count = 0;
  Bounds worst{0, 0};
};

void printVerdicts(const Ledger& ledger, std::span<const std::size_t> points) {
  std::map<Reason, std::map<std::pair<bool, bool>, Group>, std::greater<>> reasons;
  for (const std::size_t point : points) {
    const Record& record = *ledger.records[point];
    const auto known = [](double bound) { return std::isnan(bound) ? unbounded : bound; };
    const Bounds bounds{known(record.errorBound), known(record.objectiveBound)};
    Group& group = reasons[record.reason][{std::isinf(bounds.error), std::isinf(bounds.objective)}];
    group = {group.count + 1,
             {std::max(group.worst.error, bounds.error),
              std::max(group.worst.objective, bounds.objective)}};
  }
  for (const auto& [reason, groups] : reasons) {
    std::size_t count = 0;
    std::string proofs;
    for (const auto& [kinds, group] : groups) {
      count += group.count;
      const std::string which = groups.size() > 1 ? fmt::format(" ({} of them)", group.count) : "";
      if (reason != Reason::pending)
        proofs += fmt::format("  {}{}\n", describeProof(group.worst, group.count), which);
    }
    printResult(fmt::format("{} of {} {}: {}\n{}", count, points.size(), toString(reason),
                            explain(reason), proofs));
  }
  const auto constants = ledger.header.notes.find("constants");
  if (constants != ledger.header.notes.end() && constants->second == toString(Provenance::given))
    printResult("The proofs rest on the constants that were given\n");
}

}  // namespace

Exit summarise(const Ledger& ledger, std::span<const std::size_t> points) {
  std::vector<std::size_t> done;
  std::vector<std::size_t> unconverged;
  for (const std::size_t point : points) {
    const Record& record = *ledger.records[point];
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
  printVerdicts(ledger, points);
  printBest(ledger, points);
  if (points.size() == ledger.records.size()) {
    for (const std::string& doubt : doubtsAboutBest(ledger))
      printResult(fmt::format("Warning: {}\n", doubt));
  }
  for (const std::string_view warning : warningsOf(ledger.header))
    printResult(fmt::format("Warning: {}\n", warning));
  if (const auto& notes = ledger.header.notes; notes.contains("hint"))
    printResult(fmt::format("Hint: {}\n", notes.at("hint")));
  if (done.size() < points.size()) return Exit::interrupted;
  return unconverged.empty() ? Exit::success : Exit::unconverged;
}

Exit summarise(const Ledger& ledger) {
  std::vector<std::size_t> points(ledger.records.size());
  std::iota(points.begin(), points.end(), 0);
  return summarise(ledger, points);
}

}  // namespace cosplit::cli
