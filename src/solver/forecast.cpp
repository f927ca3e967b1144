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
    const auto markAt = [&](double share) {
      const double iteration = std::lerp(marks.front().iteration, now.iteration, share);
      return *std::prev(std::ranges::upper_bound(marks, iteration, {}, &Mark::iteration));
    };
    const Mark then = markAt(0.5);
    const Mark earlier = markAt(0.25);
    const double fall = then.logarithm - now.logarithm;
    // It is not trusted for more than twenty times the fall that was seen, nor while it slows down.
    const bool slows =
        fall * (then.iteration - earlier.iteration) <
        0.6 * (earlier.logarithm - then.logarithm) * (now.iteration - then.iteration);
    if (now.logarithm <= 0 || !(20 * fall > now.logarithm) || slows) continue;
    const double end = now.iteration + (now.iteration - then.iteration) * now.logarithm / fall;
    first = std::min(first.value_or(end), end);
  }
  return first;
}

}  // namespace cosplit
