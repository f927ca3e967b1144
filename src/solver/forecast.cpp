#include "solver/forecast.hpp"

#include <algorithm>
#include <cmath>

namespace cosplit {

void Forecast::note(std::int64_t iteration, Shortfall shortfall) {
  const auto k = static_cast<double>(iteration);
  const auto add = [&](std::vector<Mark>& marks, double value) {
    if (!(value > 0 && std::isfinite(value))) return;
    // Only the newest may lie closer to the one before than a sixteenth of the way.
    if (marks.size() > 1 && marks.back().iteration < 1.06 * marks[marks.size() - 2].iteration)
      marks.pop_back();
    marks.push_back({k, std::log(value)});
  };
  add(series_[0], shortfall.ofResidual);
  add(series_[1], shortfall.ofObjective);
}

std::optional<double> Forecast::end() const {
  std::optional<double> first;
  for (const std::vector<Mark>& marks : series_) {
    if (marks.size() < 3) continue;
    const Mark now = marks.back();
    const double middle = (marks.front().iteration + now.iteration) / 2;
    const Mark then = *std::prev(std::ranges::upper_bound(marks, middle, {}, &Mark::iteration));
    const double fall = then.logarithm - now.logarithm;
    // It is not trusted for more than twenty times the fall that was seen.
    if (now.logarithm <= 0 || !(20 * fall > now.logarithm)) continue;
    const double end = now.iteration + (now.iteration - then.iteration) * now.logarithm / fall;
    first = std::min(first.value_or(end), end);
  }
  return first;
}

}  // namespace cosplit
