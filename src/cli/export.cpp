#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "cli/command.hpp"
#include "cli/destination.hpp"
#include "cli/print.hpp"
#include "petsc/comm.hpp"
#include "store/best.hpp"
#include "store/extract.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

// The summary prints five digits, and that is what users copy.
std::optional<double> chosenOn(const std::vector<double>& axis, const Arguments& arguments,
                               const std::string& name) {
  const std::optional<std::string> text = arguments.find(name);
  if (!text) return std::nullopt;
  const double wanted = parseReal(*text, "-" + name);
  const double nearest =
      std::ranges::min(axis, {}, [&](double value) { return std::abs(value - wanted); });
  if (std::abs(nearest - wanted) <= 1e-3 * nearest) return nearest;
  throw InputError(
      fmt::format("the grid has no {} of {}; the nearest is {}", name, wanted, nearest));
}

std::vector<std::size_t> chosenPoints(const Ledger& ledger, const Arguments& arguments) {
  const Axes& axes = ledger.header.axes;
  const std::optional<double> chi = chosenOn(axes.chi, arguments, "chi");
  const std::optional<double> mu = chosenOn(axes.mu, arguments, "mu");
  const std::string solver =
      arguments.has("solver") ? arguments.choice("solver", axes.solvers) : "";
  std::vector<std::size_t> points;
  for (std::size_t index = 0; index < axes.size(); ++index) {
    const Point point = axes.at(index);
    if (chi.value_or(point.chi) == point.chi && mu.value_or(point.mu) == point.mu &&
        (solver.empty() || solver == point.solver)) {
      points.push_back(index);
    }
  }
  if (!arguments.flag("best") || points.size() == 1) return points;
  const std::optional<Best> best = bestOf(ledger, points);
  if (!best)
    throw InputError(
        "no converged point has a score, so none is best (gaps in an image, or a kernel as large "
        "as the data, rule one out); sweep "
        "with -truth, or choose one with -chi and -mu");
  if (best->misleading)
    remark(fmt::format("{} misleads on this data, so this point may be far from the best",
                       best->score == "sure" ? "SURE" : best->score));
  return {best->point};
}

// All solvers arrive at the same solution, so for that the most accurate one will do.
std::size_t onePointOf(const Ledger& ledger, const std::vector<std::size_t>& points,
                       bool anySolver) {
  const Axes& axes = ledger.header.axes;
  const bool oneCell = std::ranges::all_of(
      points, [&](std::size_t i) { return i % axes.cells() == points[0] % axes.cells(); });
  if (points.size() > 1 && !(anySolver && oneCell)) {
    throw InputError(fmt::format("{} points fit; choose one with {}", points.size(),
                                 oneCell ? "-solver" : "-best, or with -chi and -mu"));
  }
  return std::ranges::min(points, {}, [&](std::size_t i) {
    const Record& record = ledger.records[i];
    return std::tuple(!converged(record.reason), record.iterations < 0, record.errorBound);
  });
}

std::string subjectOf(const Arguments& arguments, bool onlyPoint) {
  Words asked;
  for (const char* name : {"table", "history", "solution", "changes", "data"}) {
    if (arguments.flag(name)) asked.emplace_back(name);
  }
  if (asked.size() > 1)
    throw InputError(
        fmt::format("export one thing at a time, not -{}", fmt::join(asked, " and -")));
  if (!asked.empty()) return asked[0];
  const bool image = !lowered(arguments.find("output").value_or(".csv")).ends_with(".csv");
  return arguments.flag("best") || arguments.has("chi") || arguments.has("mu") ||
                 (onlyPoint && image)
             ? "solution"
             : "table";
}

double brightestOf(const Picture& picture) {
  double brightest = 0;
  for (const double value : picture.values) brightest = std::max(brightest, value);
  return brightest;
}

void exportFrom(const Store& store, const Arguments& arguments) {
  const Destination destination(arguments);
  const Extractor sweep(store);
  const Ledger& ledger = sweep.ledger();
  const std::string subject = subjectOf(arguments, ledger.records.size() == 1);
  const std::vector<std::size_t> points = chosenPoints(ledger, arguments);
  if (subject == "table") return destination.write(sweep.table(points));
  const auto write = [&](const Picture& picture, const std::string& name, double brightest) {
    auto positions = destination.isText() ? sweep.positions() : std::nullopt;
    if (!positions) return destination.write(picture, name, brightest);
    destination.write(Sheet{{std::move(*positions), {name, picture.values}}});
  };
  if (subject == "data") {
    const Picture data = sweep.input();
    return write(data, "input", brightestOf(data));
  }
  const std::size_t point = onePointOf(ledger, points, subject != "history");
  if (subject == "history") {
    destination.write(sweep.history(point));
  } else if (subject == "changes") {
    destination.write(sweep.changes(point, arguments.nonNegative("min_jump", 0)));
  } else {
    const Picture solution = sweep.solution(point);
    const bool alike = ledger.header.inputShape == solution.shape;
    write(solution, "solution", brightestOf(alike ? sweep.input() : solution));
  }
  remark(fmt::format("exported {}, {}", toString(ledger.header.axes.at(point)),
                     toString(ledger.records[point].reason)));
}

Exit run(const Arguments& arguments) {
  onRoot(MPI_COMM_WORLD, [&] { exportFrom(Store(arguments.operands[0]), arguments); });
  return Exit::success;
}

}  // namespace

Command exportCommand() {
  return {
      .name = "export",
      .summary = "write the table of points, a history, a solution or its change points",
      .usage = "RESULT [options]",
      .example = "grid.h5 -best -output x.csv",
      .groups =
          {{"Which point",
            {{"best", "", "the highest psnr, or without a truth the lowest sure or whiteness"},
             {"chi", "VALUE", "one of the grid's, to three digits or more"},
             {"mu", "VALUE", "the same"},
             {"solver", "NAME", "(for a solution, the most accurate)"}}},
           {"What",
            {{"table", "", "one row for each point (the default with no point chosen)"},
             {"solution", "", "(the default with one)"},
             {"history", "", "its convergence history"},
             {"changes", "", "position and size of each jump of a signal"},
             {"min_jump", "SIZE", "leave out smaller jumps (0)"},
             {"data", "", "the input, as it was read or made"}}},
           {"Where",
            {{"output", "FILE", ".csv, .npy, .png or .tiff (CSV on standard output)", wholePath},
             {"range", "BLACK:WHITE", "scale a PNG (values as they are, rounded)"},
             {"overwrite", "", "replace that file"}}}},
      .run = run,
      .operand = "a result file"};
}

}  // namespace cosplit::cli
