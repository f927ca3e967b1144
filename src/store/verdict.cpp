#include "store/verdict.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

#include "store/best.hpp"

namespace cosplit {
namespace {

std::string describeEdges(const std::vector<Edge>& edges) {
  std::vector<std::string> names;
  for (const Edge edge : edges) names.push_back(toString(edge));
  return fmt::format("lies on the edge of the grid, at {}; a wider grid may hold a better one",
                     fmt::join(names, " and "));
}

std::vector<std::string> doubtsAbout(const Best& best) {
  std::vector<std::string> doubts;
  if (best.misleading && best.score == "whiteness") {
    doubts.emplace_back(
        "whiteness differs by no more than chance over the grid, so it tells little here, as with "
        "any matrix whose rows are in no order");
  } else if (best.misleading) {
    doubts.emplace_back(
        "no squared error is negative, so SURE misleads here; the noise may not be white and of "
        "that size, or the data may be coarsely rounded");
  }
  if (!best.edges.empty()) doubts.push_back("the best point " + describeEdges(best.edges));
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
  if (header.axes.cells() == 1) return {};
  const auto [each, without, misled, onEdge] = bestOfItems(ledger);
  if (without.size() == each.size()) return {};
  if (!header.axes.isBatch()) return doubtsAbout(*each.front());

  std::vector<std::string> doubts;
  const auto add = [&](const std::vector<std::size_t>& items, const std::string& text) {
    if (!items.empty())
      doubts.push_back(fmt::format("for {}, {}", describeItems(header, items), text));
  };
  add(without, "no converged point has a score, so none is best");
  add(misled, std::string(header.contents.whiteness ? "whiteness" : "sure") +
                  " misleads; the noise may not be white, or the data coarsely rounded");
  for (const auto& [edge, items] : onEdge) add(items, "the best point " + describeEdges({edge}));
  return doubts;
}

}  // namespace cosplit
