#include "store/change_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "arrays/spacing.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

// In median steps from the first sample. The positions rise, or there are none.
std::vector<double> placesOf(std::vector<double> positions, std::size_t size) {
  if (positions.empty()) {
    positions.resize(size);
    std::iota(positions.begin(), positions.end(), 0);
    return positions;
  }
  const Vector given = createVector(PETSC_COMM_SELF, std::ssize(positions));
  setFromWhole(given, positions);
  const double median = Spacing::of(given).median;
  for (const double first = positions.front(); double& place : positions)
    place = (place - first) / median;
  return positions;
}

// Under an operator the solution stands for the data, and its iteration has left ripples in it.
double kneeOf(const WholeSignal& signal) {
  const auto [least, most] = std::ranges::minmax(signal.solution);
  return std::max(2 * signal.mu, signal.data == signal.solution ? 1e-3 * (most - least) : 0);
}

// Their indices count the gaps too.
std::vector<Jump> jumpsIn(const WholeSignal& signal) {
  const std::vector<double> places = placesOf(signal.positions, signal.data.size());
  Observed observed;
  std::vector<double> solution;
  std::vector<std::size_t> indices;
  for (std::size_t n = 0; n < places.size(); ++n) {
    const double weight = signal.weights.empty() ? 1 : signal.weights[n];
    if (!(weight > 0) || std::isnan(signal.data[n])) continue;
    indices.push_back(n);
    observed.values.push_back(signal.data[n]);
    observed.weights.push_back(weight);
    observed.places.push_back(places[n]);
    if (!signal.solution.empty()) solution.push_back(signal.solution[n]);
  }
  std::vector<Jump> jumps = signal.solution.empty()
                                ? findJumps(observed, signal.noise)
                                : jumpsOfSolution(observed, solution, kneeOf(signal));
  for (Jump& jump : jumps) {
    jump.index = indices[jump.index];
    jump.earliest = indices[jump.earliest - 1] + 1;
    jump.latest = indices[jump.latest];
  }
  return jumps;
}

}  // namespace

Sheet::Column positionColumn(std::vector<double> positions, PositionKind kind) {
  if (kind == PositionKind::number) return {"x", std::move(positions)};
  std::vector<std::string> moments;
  for (const double seconds : positions) moments.push_back(formatMoment(seconds, kind));
  return {kind == PositionKind::timeOfDay ? "time" : "date", std::move(moments)};
}

Sheet changeTable(WholeSignal signal, double least) {
  const std::vector<double>& positions = signal.positions;
  const bool falls = positions.size() > 1 && positions[1] < positions[0];
  if (falls) {
    for (auto* values : {&signal.solution, &signal.data, &signal.weights, &signal.positions})
      std::ranges::reverse(*values);
  }
  std::vector<Jump> jumps = jumpsIn(signal);
  std::erase_if(jumps, [&](const Jump& jump) { return std::abs(jump.size()) < least; });

  Sheet sheet;
  const auto addPlaces = [&](const char* suffix, std::size_t Jump::*index) {
    if (positions.empty()) return;
    std::vector<double> places;
    for (const Jump& jump : jumps) places.push_back(positions[jump.*index]);
    sheet.columns.emplace_back(positionColumn(std::move(places), signal.kind)).name += suffix;
  };
  const auto addRows = [&](const char* name, std::size_t Jump::*index) {
    sheet.add(name, jumps, [&](const Jump& jump) {
      return static_cast<std::int64_t>(falls ? signal.data.size() - 1 - jump.*index : jump.*index);
    });
  };
  addPlaces("", &Jump::index);
  addRows("position", &Jump::index);
  sheet.add("size", jumps, &Jump::size);
  sheet.add("before", jumps, &Jump::before);
  sheet.add("after", jumps, &Jump::after);
  if (!signal.solution.empty()) return sheet;
  addRows("position_low", falls ? &Jump::latest : &Jump::earliest);
  addRows("position_high", falls ? &Jump::earliest : &Jump::latest);
  sheet.add("size_low", jumps, [](const Jump& jump) { return jump.size() - jump.margin; });
  sheet.add("size_high", jumps, [](const Jump& jump) { return jump.size() + jump.margin; });
  addPlaces("_low", &Jump::earliest);
  addPlaces("_high", &Jump::latest);
  return sheet;
}

}  // namespace cosplit
