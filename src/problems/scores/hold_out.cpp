#include "problems/scores/hold_out.hpp"

#include <algorithm>
#include <cmath>

#include "kernels/losses/loss.hpp"
#include "petsc/vectors.hpp"
#include "problems/priors/prior_type.hpp"
#include "problems/scores/tiles.hpp"

namespace cosplit {
namespace {

// All folds together solve for about that many values.
constexpr std::int64_t valuesOfFolds = 5 << 15;

struct Lattice {
  Triple extents;
  std::int64_t cell;
  std::int64_t period;
  Triple shift;

  [[nodiscard]] Triple placeOf(std::int64_t pixel) const {
    return {pixel / extents[2] / extents[1], pixel / extents[2] % extents[1], pixel % extents[2]};
  }
  // With these factors no two held cells touch, not even at a corner of a slice.
  [[nodiscard]] bool holds(Triple place) const {
    const auto cellAlong = [&](std::size_t axis) { return (place[axis] + shift[axis]) / cell; };
    return (5 * cellAlong(0) + 3 * cellAlong(1) + cellAlong(2)) % period == 0;
  }
  [[nodiscard]] bool isCentre(Triple place) const {
    for (std::size_t axis = 0; axis < place.size(); ++axis) {
      if (extents[axis] >= cell && (place[axis] + shift[axis]) % cell != cell / 2) return false;
    }
    return true;
  }
};

// Large cells have few centres to score, so an image holds more of them out.
std::int64_t periodFor(const Shape& shape, std::int64_t cell) {
  return shape.isSignal() || (cell > 1 && !shape.isVolume()) ? 5 : 11;
}

// The pixels that are kept and nearest to a held one, in each direction along each axis.
std::vector<std::int64_t> keptAround(const Lattice& lattice, Triple place) {
  const auto& [slices, rows, columns] = lattice.extents;
  std::vector<std::int64_t> pixels;
  for (std::size_t axis = 0; axis < place.size(); ++axis) {
    for (const int direction : {-1, 1}) {
      const Range all{0, lattice.extents[axis]};
      Triple other = place;
      while (all.contains(other[axis]) && lattice.holds(other)) other[axis] += direction;
      if (all.contains(other[axis]))
        pixels.push_back((other[0] * rows + other[1]) * columns + other[2]);
    }
  }
  return pixels;
}

// Of those pixels in one channel: the median, and the least weight. NaN if all are missing.
std::pair<double, double> standIn(std::span<const double> values, const double* weights,
                                  std::span<const std::int64_t> pixels, std::int64_t channels,
                                  std::int64_t channel) {
  std::array<double, 6> near{};
  std::size_t count = 0;
  double weight = unbounded;
  for (const std::int64_t pixel : pixels) {
    const auto at = static_cast<std::size_t>(pixel * channels + channel);
    if (std::isnan(values[at])) continue;
    std::size_t slot = count++;
    for (; slot > 0 && near[slot - 1] > values[at]; --slot) near[slot] = near[slot - 1];
    near[slot] = values[at];
    if (weights != nullptr) weight = std::min(weight, weights[at]);
  }
  if (count == 0) return {NAN, 0};
  return {(near[(count - 1) / 2] + near[count / 2]) / 2, weight};
}

// A value far beyond what its neighbours make of it would decide the error alone.
void dropOutliers(std::vector<std::size_t>& scored, Vec data, Vec filled) {
  const Reading z(data);
  const Reading guess(filled);
  const auto surprise = [&](std::size_t i) { return std::fmax(std::abs(z[i] - guess[i]), 0); };
  std::vector<double> sizes(scored.size());
  std::ranges::transform(scored, sizes.begin(), surprise);
  if (sizes.empty()) return;
  const auto usual = sizes.begin() + (std::ssize(sizes) - 1) * 99 / 100;
  std::ranges::nth_element(sizes, usual);
  std::erase_if(scored, [&](std::size_t i) { return surprise(i) > 5 * *usual; });
}

}  // namespace

HoldOut::HoldOut(const Sample& sample, std::int64_t noiseLength)
    : problem_(sample.problem),
      // A robust loss would pin the solution to what is filled in, whatever χ is. A trend is solved
      // exactly with gaps too.
      fills_(sample.showsNoise() && !kernels::lossNamed(problem_.loss.name).facts.robust &&
             !(problem_.data.shape.isSignal() && vanishingMomentsOf(problem_) == 2)),
      hasNeighbours_(sample.isOnEachRank),
      cell_(2 * noiseLength - 1),
      period_(problem_.hasOperator() ? 11 : periodFor(problem_.data.shape, cell_)) {
  // Larger cells have fewer centres, and operators take many more iterations.
  const std::int64_t values =
      cell_ > 1 && !problem_.hasOperator() ? 2 * valuesOfFolds : valuesOfFolds;
  const std::int64_t most = !sample.showsNoise() && problem_.data.shape.size() > 1000 ? 4
                            : cell_ > 1                                               ? 15
                                                                                      : period_;
  folds_ = std::clamp<std::int64_t>(values / problem_.data.shape.size(), 1, most);
}

// Gaps thin the data, and a value that is filled in counts its neighbours' noise twice.
double HoldOut::factorOnChi() const {
  if (!fills_) return std::sqrt(1 - 1 / static_cast<double>(period_));
  return problem_.data.shape.isSignal() ? 1.14 : 1;
}

HoldOut::Fold HoldOut::fold(std::int64_t index) const {
  const std::int64_t channels = problem_.data.shape.channels;
  const Lattice lattice{tripleOf(problem_.data.shape),
                        cell_,
                        period_,
                        {index % cell_, 2 * index % cell_, index * period_ * cell_ / folds_}};
  const bool weighted = problem_.weights != nullptr;
  Fold fold{forTrials(problem_, copyOf(problem_.data.values),
                      weighted ? copyOf(problem_.weights) : Vector()),
            {}};
  {
    const Range owned = ownedRange(problem_.data.values);
    const Reading z(problem_.data.values);
    const Writing values(fold.problem.data.values);
    std::optional<Writing> weights;
    if (weighted) weights.emplace(fold.problem.weights);
    for (std::int64_t first = owned.begin; first < owned.end; first += channels) {
      const Triple place = lattice.placeOf(first / channels);
      if (!lattice.holds(place)) continue;
      const bool isCentre = lattice.isCentre(place);
      const auto around = hasNeighbours_ ? keptAround(lattice, place) : std::vector<std::int64_t>();
      for (std::int64_t channel = 0; channel < channels; ++channel) {
        const auto at = static_cast<std::size_t>(first - owned.begin + channel);
        if (std::isnan(z[at])) continue;
        const auto [value, weight] =
            standIn(z, weighted ? weights->data() : nullptr, around, channels, channel);
        values[at] = value;
        if (weighted) (*weights)[at] = weight;
        if (std::isnan(value)) fold.problem.mayHaveGaps = true;
        if (isCentre) fold.scored.push_back(at);
      }
    }
  }
  if (hasNeighbours_) dropOutliers(fold.scored, problem_.data.values, fold.problem.data.values);
  if (fills_) return fold;
  fold.problem.mayHaveGaps = true;
  const std::int64_t begin = ownedRange(problem_.data.values).begin;
  for (std::int64_t at = begin; double& value : Writing(fold.problem.data.values)) {
    if (lattice.holds(lattice.placeOf(at++ / channels))) value = NAN;
  }
  return fold;
}

double HoldOut::errorOf(Vec prediction, const std::vector<std::size_t>& scored) const {
  const kernels::Loss& loss = kernels::lossNamed(problem_.loss.name);
  const Reading t(prediction);
  const Reading z(problem_.data.values);
  const Reading w(problem_.weights != nullptr ? problem_.weights : problem_.data.values);
  double sum = 0;
  for (const std::size_t i : scored) {
    const double error = loss.facts.robust
                             ? loss.value({&z[i], nullptr, 1, problem_.loss.scale}, &t[i])
                             : (t[i] - z[i]) * (t[i] - z[i]);
    sum += problem_.weights != nullptr ? w[i] * error : error;
  }
  return sum;
}

}  // namespace cosplit
