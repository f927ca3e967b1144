#include "dynamic_programme.hpp"

#include <algorithm>
#include <cmath>

namespace cosplit::test {
namespace {

#ifdef __SIZEOF_FLOAT128__
__extension__ using Long = __float128;
#else
using Long = long double;
#endif

Long magnitude(Long value) {
  return value < 0 ? -value : value;
}

struct Knot {
  Long x;
  Long y;
};

// Through its knots, with the slope `outer` beyond them.
struct Rising {
  std::vector<Knot> knots;
  Long outer = 0;

  [[nodiscard]] Long along(Long Knot::*from, Long Knot::*to, Long at, Long slope) const {
    const auto next = std::ranges::upper_bound(knots, at, {}, from);
    const Knot& near = next == knots.begin() ? *next : next[-1];
    if (next != knots.begin() && next != knots.end())
      slope = ((*next).*to - near.*to) / ((*next).*from - near.*from);
    return near.*to + slope * (at - near.*from);
  }
  [[nodiscard]] Long at(Long x) const { return along(&Knot::x, &Knot::y, x, outer); }
  [[nodiscard]] Long where(Long y) const { return along(&Knot::y, &Knot::x, y, 1 / outer); }
};

// What an edge passes on: the slope of the least cost of all before it, by the value after it.
struct Edge {
  Rising slope;
  Long least;
  Long most;
  Long compliance;
};

Edge edgeAfter(const Rising& slope, Long bound, Long compliance) {
  Edge edge{{}, slope.where(-bound), slope.where(bound), compliance};
  std::vector<Knot>& knots = edge.slope.knots;
  knots.push_back({edge.least, -bound});
  std::ranges::copy_if(slope.knots, std::back_inserter(knots),
                       [&](const Knot& knot) { return magnitude(knot.y) < bound; });
  knots.push_back({edge.most, bound});
  for (Knot& knot : knots) knot.x += compliance * knot.y;
  return edge;
}

}  // namespace

Values solveByProgramme(const WeightedSignal& signal, Penalty penalty) {
  std::vector<std::size_t> observed;
  std::vector<Edge> edges;
  Rising slope;
  for (std::size_t k = 0; k < signal.data.size(); ++k) {
    if (std::isnan(signal.data[k])) continue;
    if (observed.empty()) {
      slope.knots = {{signal.data[k], 0}};
    } else {
      const Long length = magnitude(Long{signal.positions[k]} - signal.positions[observed.back()]);
      edges.push_back(edgeAfter(slope, Long{penalty.chi} / 2,
                                4 * length / signal.medianStep * penalty.mu / penalty.chi));
      slope = edges.back().slope;
    }
    observed.push_back(k);
    slope.outer = signal.weights[k];
    for (Knot& knot : slope.knots) knot.y += slope.outer * (knot.x - signal.data[k]);
  }
  Values solution(signal.data.size(), NAN);
  Long x = slope.where(0);
  for (std::size_t i = observed.size(); i-- > 0;) {
    solution[observed[i]] = static_cast<double>(x);
    if (i == 0) break;
    const Edge& edge = edges[i - 1];
    x = std::clamp(x - edge.compliance * edge.slope.at(x), edge.least, edge.most);
  }
  return solution;
}

double objectiveOf(const WeightedSignal& signal, Penalty penalty, const Values& x) {
  Long sum = 0;
  for (std::size_t k = 0; k < x.size(); ++k) {
    const Long misfit = Long{x[k]} - signal.data[k];
    if (!std::isnan(signal.data[k])) sum += signal.weights[k] * misfit * misfit / 2;
    if (k == 0) continue;
    const Long knee = magnitude(Long{signal.positions[k]} - signal.positions[k - 1]) /
                      signal.medianStep * penalty.mu;
    const Long size = magnitude(Long{x[k]} - x[k - 1]) / 2;
    sum += penalty.chi * (size < knee ? size * size / (2 * knee) : size - knee / 2);
  }
  return static_cast<double>(sum);
}

}  // namespace cosplit::test
