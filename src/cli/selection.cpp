#include "cli/selection.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cli/print.hpp"
#include "store/best.hpp"
#include "text/text.hpp"

namespace cosplit::cli {
namespace {

// The summary prints five digits, and that is what users copy.
std::optional<double> chosenOn(const std::vector<double>& axis, const Arguments& arguments,
                               const std::string& name) {
  const std::optional<std::string> text = arguments.find(name);
  if (!text) return std::nullopt;
  if (axis.front() == searchedFor)
    throw InputError(
        fmt::format("a search chose the one {0} of this result; leave out -{0}", name));
  const double wanted = parseReal(*text, "-" + name);
  const double nearest =
      std::ranges::min(axis, {}, [&](double value) { return std::abs(value - wanted); });
  if (std::abs(nearest - wanted) <= 1e-3 * nearest) return nearest;
  throw InputError(
      fmt::format("the grid has no {} of {}; the nearest is {}", name, wanted, nearest));
}

// A name wins over a number.
std::size_t itemNamed(const Header& header, const std::string& text) {
  const std::vector<std::string>& names = header.itemNames;
  if (!header.axes.isBatch()) throw InputError("-item applies only to a batch, and this is none");
  if (const auto found = std::ranges::find(names, text); found != names.end())
    return static_cast<std::size_t>(found - names.begin());
  const double number = toReal(text).value_or(-1);
  if (number >= 0 && number < static_cast<double>(header.axes.items) &&
      number == std::floor(number))
    return static_cast<std::size_t>(number);
  throw InputError(fmt::format(
      "there is no item {}; give a number from 0 to {}{}", inQuotes(text), header.axes.items - 1,
      names.empty() ? "" : ", or a name such as " + inQuotes(nearest(text, names))));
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
    const Record& record = *ledger.records[i];
    return std::tuple(!converged(record.reason), record.iterations < 0, record.errorBound);
  });
}

}  // namespace

Selection::Selection(const Ledger& ledger, const Arguments& arguments)
    : ledger_(ledger), items_(ledger.header.axes.items) {
  const Axes& axes = ledger.header.axes;
  std::iota(items_.begin(), items_.end(), 0);
  if (const auto item = arguments.find("item")) items_ = {itemNamed(ledger.header, *item)};
  const std::optional<double> chi = chosenOn(axes.chi, arguments, "chi");
  const std::optional<double> mu = chosenOn(axes.mu, arguments, "mu");
  const std::string solver =
      arguments.has("solver") ? arguments.choice("solver", axes.solvers) : "";
  for (const std::size_t item : items_) {
    std::erase_if(points_.emplace_back(axes.pointsOf(item)), [&](std::size_t index) {
      const Point point = axes.at(index);
      return chi.value_or(point.chi) != point.chi || mu.value_or(point.mu) != point.mu ||
             (!solver.empty() && solver != point.solver);
    });
  }
  if (arguments.flag("best") && points_.front().size() > 1 && !ledger.header.contents.search)
    keepBest();
}

void Selection::keepBest() {
  std::vector<std::size_t> misled;
  std::vector<std::size_t> onEdge;
  std::string score;
  for (std::size_t k = 0; k < items_.size(); ++k) {
    const std::optional<Best> best = bestOf(ledger_, points_[k]);
    points_[k].clear();
    if (!best) continue;
    points_[k] = {best->point};
    score = best->score == Score::sure ? "SURE" : toString(best->score);
    if (best->misleading) misled.push_back(items_[k]);
    if (!best->edges.empty()) onEdge.push_back(items_[k]);
  }
  const Header& header = ledger_.header;
  const bool batch = header.axes.isBatch();
  if (score.empty() && !(batch && header.contents.score != Score::none)) {
    throw InputError(
        "no converged point has a score, so none is best; sweep with -score or -truth, or choose "
        "one with -chi and -mu");
  }
  if (!misled.empty()) {
    remark(fmt::format("{} misleads on {}, so this point may be far from the best", score,
                       batch ? describeItems(header, misled) : "this data"));
  }
  if (batch && !onEdge.empty())
    remark(fmt::format("the best point of {} lies on the edge of the grid",
                       describeItems(header, onEdge)));
}

std::vector<std::size_t> Selection::points() const {
  std::vector<std::size_t> all;
  for (const std::vector<std::size_t>& own : points_) all.insert(all.end(), own.begin(), own.end());
  return all;
}

std::vector<std::optional<std::size_t>> Selection::oneForEachItem(bool anySolver) const {
  std::vector<std::optional<std::size_t>> chosen;
  for (const std::vector<std::size_t>& own : points_)
    chosen.push_back(own.empty() ? std::nullopt
                                 : std::optional(onePointOf(ledger_, own, anySolver)));
  return chosen;
}

}  // namespace cosplit::cli
