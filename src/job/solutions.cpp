#include "job/solutions.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>

#include "arrays/spacing.hpp"
#include "cosplit/error.hpp"
#include "cosplit/job.hpp"
#include "job/options/options.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// The stored job without its arrays. Nothing if it has a matrix or a model of the user's, which a
// result does not hold.
std::optional<JobSpec> specOf(const Header& header) {
  const Settings& settings = header.settings;
  const std::string forward = settings.contains("operator") ? settings.at("operator") : "identity";
  const bool named = forward == "identity" || forward.starts_with("blur:");
  if (settings.contains("model") || settings.contains("matrix_a") ||
      (settings.contains("prior") && settings.at("prior").starts_with("data ")) ||
      settings.at("problem") == "own" || (!named && !header.kernel))
    return std::nullopt;
  JobSpec spec;
  for (const auto& [name, value] : settings) {
    constexpr std::array<std::string_view, 9> skipped{"input",    "truth",     "weights",
                                                      "x_column", "shape",     "axes",
                                                      "operator", "normalize", "reference"};
    if (std::ranges::count(skipped, name) == 0 && !isForInnerSolver(name)) spec.set(name, value);
  }
  if (named) spec.set("operator", forward);
  return spec;
}

Vector solvedAgain(const Extractor& sweep, JobSpec spec, std::size_t index) {
  const Header& header = sweep.ledger().header;
  const Record& stored = *sweep.ledger().records[index];
  const Point point = sweep.ledger().pointAt(index);
  std::deque<std::vector<double>> arrays;
  std::deque<Vector> views;
  const auto lend = [&](std::vector<double> values, const Shape& shape) -> ArraySpec {
    if (values.empty()) return {};
    const auto isGap = [](double value) { return std::isnan(value); };
    spec.fit.masksGaps = spec.fit.masksGaps || std::ranges::any_of(values, isGap);
    return {.values =
                views.emplace_back(viewOf(PETSC_COMM_SELF, arrays.emplace_back(std::move(values)))),
            .shape = shape};
  };
  const std::size_t item = point.item.value_or(0);
  spec.input = lend(sweep.inputOf("input", item), header.inputShape);
  spec.weights = lend(sweep.inputOf("weights", item), header.inputShape);
  spec.positions = lend(ofFirstChannel(sweep.inputOf("position", item), header.inputShape.channels),
                        {header.inputShape.pixels()});
  if (const std::optional<Kernel>& kernel = header.kernel)
    spec.fit.forward =
        Blur{lend(kernel->values, {kernel->rows, kernel->columns, 1, kernel->slices})};
  spec.grid = {{point.chi}, {point.mu}, {stored.solverUsed}};

  // A later run may have raised the cap.
  std::optional<std::int64_t>& cap = spec.split.tolerances.maxIterations;
  if (stored.solverUsed != "direct" && stored.iterations > cap.value_or(0))
    cap = (stored.reason == Reason::iterationCap ? 1 : 2) * stored.iterations;
  Solution found = Job(PETSC_COMM_SELF, spec).solve();
  const double size = std::abs(stored.objective);
  const double bounds = stored.objectiveBound + found.outcome.objectiveBound;
  const double allowed = (std::isfinite(bounds) ? bounds : 1e-3 * size) + 1e-9 * size;
  if (converged(stored.reason) &&
      (!converged(found.outcome.reason) ||
       std::abs(found.outcome.objective - stored.objective) > allowed)) {
    throw SystemError(
        fmt::format("{} does not come out as it is stored; get its solution with cosplit solve",
                    toString(point)));
  }
  return std::move(found.x.values);
}

}  // namespace

Solutions::Solutions(const Extractor& sweep, std::vector<std::optional<std::size_t>> points,
                     const Path& scratch)
    : sweep_(sweep),
      points_(std::move(points)),
      size_(sweep.ledger().header.contents.solutionShape.size()) {
  const Header& header = sweep.ledger().header;
  for (std::optional<std::size_t>& point : points_) {
    if (point) sweep.requireDone(*point);
    if (point && sweep.ledger().records[*point]->reason == Reason::failed) point.reset();
  }
  if (header.contents.solution) return;
  const std::optional<JobSpec> spec = specOf(header);
  solved_.emplace(file_.emplace(scratch).path(), O_RDWR);
  for (std::size_t k = 0; k < points_.size(); ++k) {
    if (!points_[k]) continue;
    if (!spec) {
      const Point wanted = sweep.ledger().pointAt(*points_[k]);
      throw InputError(fmt::format(
          "this sweep ran with -save_solution false, and its result does not hold the "
          "operator or the matrix; get the solution with cosplit solve at -chi {} -mu {}",
          wanted.chi, wanted.mu));
    }
    const Vector solution = solvedAgain(sweep, *spec, *points_[k]);
    const Reading values(solution);
    solved_->writeAt(k * values.size_bytes(), std::as_bytes(std::span<const double>(values)));
  }
}

void Solutions::read(std::int64_t first, std::span<double> values) const {
  while (!values.empty()) {
    const std::span part =
        values.first(std::min(values.size(), static_cast<std::size_t>(size_ - first % size_)));
    const std::optional<std::size_t> point = points_[static_cast<std::size_t>(first / size_)];
    if (!point) {
      std::ranges::fill(part, notMeasured);
    } else if (solved_) {
      solved_->readAt(static_cast<std::size_t>(first) * sizeof(double),
                      std::as_writable_bytes(part));
    } else {
      sweep_.readSolution(*point, first % size_, part);
    }
    values = values.subspan(part.size());
    first += std::ssize(part);
  }
}

}  // namespace cosplit
