#include "store/verdict.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "store/best.hpp"

namespace cosplit {
namespace {

std::string describeEdges(const Header& header, const std::vector<Edge>& edges) {
  if (header.contents.search) {
    if (header.notes.contains("operator_description")) {
      return "the best chi is next to 0, so unless the data has no noise, the solution is mostly "
             "amplified noise; check the operator, or try -score whiteness";
    }
    return "the best chi is so small that it removes next to no noise; if the data has noise that "
           "is correlated, give its length with -noise_length";
  }
  std::vector<std::string> names;
  for (const Edge edge : edges) names.push_back(toString(edge));
  return fmt::format(
      "the best point lies on the edge of the grid, at {}; a wider grid may hold a better one",
      fmt::join(names, " and "));
}

// A blur that fits leaves noise at the best point, whose whiteness is near 2.
std::string misfitOf(const Ledger& ledger, std::size_t item) {
  const Header& header = ledger.header;
  const auto boundary = header.notes.find("boundary");
  double least = notMeasured;
  for (const std::size_t point : header.axes.pointsOf(item))
    least = std::fmin(least, ledger.records[point]->whiteness);
  // A few given points may all lie far from the best.
  const bool reachesBest =
      header.contents.search || header.notes.contains("grid") || header.axes.chi.size() > 4;
  if (boundary == header.notes.end() || !reachesBest) return "";
  const std::string fault = "the residual is far from noise, so the blur does not fit the data; ";
  if (boundary->second != "unknown" && least > 10) return fault + "try -boundary unknown";
  return least > 20 ? fault + "check the kernel, unless the noise is correlated" : "";
}

std::vector<std::string> doubtsAbout(const Ledger& ledger, std::size_t item,
                                     const std::optional<Best>& best) {
  const Header& header = ledger.header;
  std::vector<std::string> doubts;
  if (std::string misfit = misfitOf(ledger, item); !misfit.empty())
    doubts.push_back(std::move(misfit));
  if (!best) {
    const Record& first = *ledger.records[item * header.axes.perItem()];
    if (header.contents.search && converged(first.reason))
      doubts.emplace_back("there are too few values to score, so chi and mu are a guess");
    return doubts;
  }
  if (best->misleading && best->score == Score::whiteness) {
    doubts.emplace_back(
        "whiteness differs by no more than chance over the grid, so it tells little here, as with "
        "any matrix whose rows are in no order; try -score held_out");
  } else if (best->misleading) {
    doubts.emplace_back(
        "no squared error is negative, so SURE misleads here; the noise may not be white and of "
        "that size, or the data may be coarsely rounded; try -score held_out");
  }
  if (!best->edges.empty()) doubts.push_back(describeEdges(header, best->edges));
  return doubts;
}

}  // namespace

std::string_view explain(Reason reason) {
  switch (reason) {
    case Reason::pending:
      return "run the sweep's command again to compute them";
    case Reason::certified:
      return "the error is proven to be within the tolerance";
    case Reason::smallResidual:
      return "the residual is within the tolerance, which by itself proves nothing";
    case Reason::objectiveCertified:
      return "the objective is proven to be within -split_ftol of its minimum";
    case Reason::accepted:
      return "the program's own convergence test was met, which by itself proves nothing";
    case Reason::iterationCap:
      return "not converged; to go further, raise -split_max_it";
    case Reason::stagnated:
      return "rounding keeps it from the tolerance; raise -split_rtol or -split_ftol, or -mu if "
             "that is tiny, or narrow the range of any -weights";
    case Reason::diverged:
      return "the iteration contradicts the constants alpha, beta and rho; check them";
    case Reason::failed:
      return "an error ended the solve; the log of the run names it";
  }
  return "";
}

std::string describeProof(Bounds worst, std::size_t count) {
  const auto [error, objective] = worst;
  const char* each = count > 1 ? "each" : "the";
  const std::string ofError =
      fmt::format("{} solution lies within {:.2e} of the exact one", each, error);
  const std::string ofObjective = fmt::format("at most {:.2e} above the minimum", objective);
  if (std::isfinite(error)) {
    return "Proven: " + ofError +
           (std::isfinite(objective) ? ", and its objective " + ofObjective : "");
  }
  if (!std::isfinite(objective)) return "Proven: nothing";
  return fmt::format("Proven: {} objective lies {}; nothing about the distance from the solution",
                     each, ofObjective);
}

std::vector<std::string> doubtsAboutBest(const Ledger& ledger) {
  const Header& header = ledger.header;
  if (!header.choosesPoint()) return {};
  const auto [each, without, misled, onEdge] = bestOfItems(ledger);
  if (!header.axes.isBatch()) return doubtsAbout(ledger, 0, each.front());
  if (without.size() == each.size() && !header.contents.search) return {};

  std::vector<std::string> doubts;
  const auto add = [&](const std::vector<std::size_t>& items, const std::string& text) {
    if (!items.empty())
      doubts.push_back(fmt::format("for {}, {}", describeItems(header, items), text));
  };
  add(without, "no converged point has a score, so none is best");
  add(misled, std::string(toString(header.contents.score)) +
                  " misleads; the noise may not be white, or the data coarsely rounded");
  for (const auto& [edge, items] : onEdge) add(items, describeEdges(header, {edge}));
  std::map<std::string, std::vector<std::size_t>> misfits;
  for (std::size_t item = 0; item < each.size(); ++item)
    misfits[misfitOf(ledger, item)].push_back(item);
  misfits.erase("");
  for (const auto& [misfit, items] : misfits) add(items, misfit);
  return doubts;
}

}  // namespace cosplit
