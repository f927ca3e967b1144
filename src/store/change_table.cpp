#include "store/change_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "arrays/spacing.hpp"
#include "cosplit/error.hpp"
#include "petsc/vectors.hpp"
#include "problems/changes/shared_changes.hpp"

namespace cosplit {
namespace {

// For each channel, its part in each change.
using Changes = std::vector<std::vector<Jump>>;

double medianStepOf(const std::vector<double>& positions) {
  if (positions.empty()) return 1;
  const Vector given = createVector(PETSC_COMM_SELF, std::ssize(positions));
  setFromWhole(given, positions);
  return Spacing::of(given).median;
}

// Under an operator the solution stands for the data, and its iteration has left ripples in it.
double rippleOf(const WholeSignal& signal) {
  const auto [least, most] = std::ranges::minmax(signal.solution);
  return signal.data == signal.solution ? 1e-3 * (most - least) : 0;
}

// The samples where a change may lie, with their rows. The positions must rise.
struct Rows {
  explicit Rows(const WholeSignal& signal)
      : medianStep(medianStepOf(signal.timeline.positions)),
        channels(signal.timeline.channels.size()),
        solutions(channels.size()) {
    const std::vector<double>& positions = signal.timeline.positions;
    const auto weightAt = [&](std::size_t i) {
      const double weight = signal.weights.empty() ? 1 : signal.weights[i];
      return weight > 0 && !std::isnan(signal.data[i]) ? weight : 0;
    };
    for (std::size_t n = 0; n < signal.timeline.samples; ++n) {
      double all = 0;
      for (std::size_t c = 0; c < channels.size(); ++c) all += weightAt(n * channels.size() + c);
      // A bend may lie in a gap.
      if (all == 0 && signal.noise.order == 1) continue;
      const double place =
          positions.empty() ? static_cast<double>(n) : (positions[n] - positions[0]) / medianStep;
      if (n > 0 && signal.noise.order == 2) bridgeTo(n, place);
      indices.push_back(n);
      for (std::size_t c = 0, i = n * channels.size(); c < channels.size(); ++c, ++i) {
        add(channels[c], signal.data[i], weightAt(i), place);
        if (!signal.solution.empty()) solutions[c].push_back(signal.solution[i]);
      }
    }
  }

  static void add(Observed& channel, double value, double weight, double place) {
    channel.values.push_back(value);
    channel.weights.push_back(weight);
    channel.places.push_back(place);
  }

  // Puts some missing samples into a long step. Each counts as the row that is nearer.
  void bridgeTo(std::size_t row, double place) {
    const double from = channels[0].places.back();
    const int parts = static_cast<int>(std::min((place - from) / 2, 32.0));
    for (int k = 1; k < parts; ++k) {
      bridges.push_back(indices.size());
      indices.push_back(2 * k < parts ? row - 1 : row);
      for (Observed& channel : channels) add(channel, NAN, 0, from + (place - from) * k / parts);
    }
  }

  // The row of a sample; for one that bridges a step, that on the given side.
  [[nodiscard]] std::size_t rowAround(std::size_t sample, int side) const {
    while (std::ranges::binary_search(bridges, sample)) sample = side < 0 ? sample - 1 : sample + 1;
    return indices[sample];
  }

  double medianStep;
  std::vector<std::size_t> indices;
  std::vector<std::size_t> bridges;
  std::vector<Observed> channels;
  std::vector<std::vector<double>> solutions;
};

Changes findIn(const Rows& rows, const WholeSignal& signal) {
  const bool isExact = !signal.solution.empty();
  if (rows.channels.size() == 1 && signal.noise.order == 1) {
    return {isExact ? jumpsOfSolution(rows.channels[0], rows.solutions[0],
                                      std::max(2 * signal.mu, rippleOf(signal)))
                    : findJumps(rows.channels[0], signal.noise)};
  }
  if (!isExact) return findSharedChanges(rows.channels, signal.noise);
  return findSharedChanges(rows.channels,
                           {.sigma = rippleOf(signal), .length = 1, .order = signal.noise.order});
}

// Their indices count the gaps too, and slopes go by the unit of the positions.
Changes changesIn(const WholeSignal& signal) {
  const Rows rows(signal);
  Changes changes = findIn(rows, signal);
  const bool areBends = signal.noise.order == 2;
  const double unit = areBends ? signal.timeline.inUnits(rows.medianStep) : 1;
  for (std::vector<Jump>& ofChannel : changes) {
    for (Jump& jump : ofChannel) {
      jump = {rows.indices[jump.index],
              areBends ? rows.rowAround(jump.earliest, -1) : rows.indices[jump.earliest - 1] + 1,
              rows.rowAround(jump.latest, 1),
              jump.before / unit,
              jump.after / unit,
              jump.margin / unit};
    }
  }
  return changes;
}

// Of several channels, the length of their sizes.
double sizeOfChange(const Changes& changes, std::size_t k) {
  if (changes.size() == 1) return changes[0][k].size();
  double size = 0;
  for (const std::vector<Jump>& ofChannel : changes)
    size = std::hypot(size, std::fmax(std::abs(ofChannel[k].size()), 0));
  return size;
}

void reverseSamples(WholeSignal& signal) {
  const auto channels = std::ssize(signal.timeline.channels);
  std::ranges::reverse(signal.timeline.positions);
  for (auto* values : {&signal.solution, &signal.data, &signal.weights}) {
    std::ranges::reverse(*values);
    for (auto first = values->begin(); first != values->end(); first += channels)
      std::reverse(first, first + channels);
  }
}

}  // namespace

void requireChanges(const Shape& shape, bool isCoupled) {
  if (!shape.isSeries()) {
    throw InputError("change points exist for signals only, and this is " +
                     std::string(shape.isVolume() ? "a volume" : "an image"));
  }
  if (shape.channels > 1 && !isCoupled) {
    throw InputError(
        "these series were solved apart; for the changes that they share, solve with -couple "
        "channels, and for those of each, with -axes xn");
  }
}

Sheet changeTable(WholeSignal signal, double least) {
  const Timeline& timeline = signal.timeline;
  const std::vector<double>& positions = timeline.positions;
  const bool falls = positions.size() > 1 && positions[1] < positions[0];
  if (falls) reverseSamples(signal);
  const Changes changes = changesIn(signal);
  std::vector<std::size_t> kept(changes[0].size());
  std::iota(kept.begin(), kept.end(), 0);
  std::erase_if(kept, [&](std::size_t k) { return std::abs(sizeOfChange(changes, k)) < least; });

  Sheet sheet;
  const auto add = [&](const std::string& name, auto get, std::size_t channel = 0) {
    sheet.add(name, kept, [&](std::size_t k) { return std::invoke(get, changes[channel][k]); });
  };
  const auto addPlaces = [&](const char* suffix, std::size_t Jump::*index) {
    if (positions.empty()) return;
    std::vector<double> places;
    for (const std::size_t k : kept) places.push_back(positions[changes[0][k].*index]);
    sheet.columns.emplace_back(timeline.columnOf(std::move(places))).name += suffix;
  };
  const auto addRows = [&](const char* name, std::size_t Jump::*index) {
    add(name, [&](const Jump& jump) {
      return static_cast<std::int64_t>(falls ? timeline.samples - 1 - jump.*index : jump.*index);
    });
  };
  const bool isSingle = changes.size() == 1;
  addPlaces("", &Jump::index);
  addRows("position", &Jump::index);
  sheet.add("size", kept, [&](std::size_t k) { return sizeOfChange(changes, k); });
  if (isSingle) {
    add(signal.noise.order == 2 ? "slope_before" : "before", &Jump::before);
    add(signal.noise.order == 2 ? "slope_after" : "after", &Jump::after);
  }
  if (signal.solution.empty()) {
    addRows("position_low", falls ? &Jump::latest : &Jump::earliest);
    addRows("position_high", falls ? &Jump::earliest : &Jump::latest);
    if (isSingle) add("size_low", [](const Jump& jump) { return jump.size() - jump.margin; });
    if (isSingle) add("size_high", [](const Jump& jump) { return jump.size() + jump.margin; });
    addPlaces("_low", &Jump::earliest);
    addPlaces("_high", &Jump::latest);
  }
  for (std::size_t c = 0; c < changes.size() && !isSingle; ++c)
    add("size_of_" + timeline.channels[c], &Jump::size, c);
  return sheet;
}

}  // namespace cosplit
