#include "operators/difference.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "petsc/gather.hpp"
#include "petsc/shell.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {
namespace {

std::vector<PetscInt> sampleAfterOwned(Vec signal) {
  const Range owned = ownedRange(signal);
  if (owned.size() == 0 || owned.end == sizeOf(signal)) return {};
  return {static_cast<PetscInt>(owned.end)};
}

// The rank that owns the left sample of a pair owns its row.
class Difference final : public LinearMap {
 public:
  Difference(Vec signal, Pairs pairs)
      : next_(signal, sampleAfterOwned(signal)), stride_(pairs == Pairs::all ? 1 : 2) {
    const Range owned = ownedRange(signal);
    const auto begin = static_cast<std::size_t>(owned.begin);
    if (pairs != Pairs::all) first_ = (begin + (pairs == Pairs::odd ? 1 : 0)) % 2;
    const auto rowsBefore = [&](std::int64_t end) {
      const std::int64_t samples = end - owned.begin - static_cast<std::int64_t>(first_);
      return (static_cast<std::size_t>(std::max<std::int64_t>(samples, 0)) + stride_ - 1) / stride_;
    };
    innerRows_ = rowsBefore(owned.end - 1);
    rows_ = rowsBefore(std::min(owned.end, sizeOf(signal) - 1));
  }

  [[nodiscard]] std::int64_t rows() const { return static_cast<std::int64_t>(rows_); }

  /// For each row, the entry of `values` at its left sample.
  [[nodiscard]] Vector ofLeftSamples(Vec values) const {
    Vector picked = createVector(commOf(values), rows());
    const Reading all(values);
    std::size_t n = first_;
    for (double& entry : Writing(picked)) entry = all[std::exchange(n, n + stride_)];
    return picked;
  }

  void multiply(Vec x, Vec out) override {
    const Reading samples(x);
    const Writing differences(out);
    double next = 0;
    next_.fetch(samples.data(), &next);
    for (std::size_t row = 0, n = first_; row < innerRows_; ++row, n += stride_) {
      differences[row] = (samples[n + 1] - samples[n]) / 2;
    }
    if (rows_ > innerRows_) differences.back() = (next - samples.back()) / 2;
  }

  void multiplyTransposed(Vec y, Vec out) override {
    const Reading differences(y);
    const Writing samples(out);
    std::ranges::fill(samples, 0.0);
    for (std::size_t row = 0, n = first_; row < innerRows_; ++row, n += stride_) {
      samples[n] -= differences[row] / 2;
      samples[n + 1] = differences[row] / 2;
    }
    double next = 0;
    if (rows_ > innerRows_) {
      next = differences.back() / 2;
      samples.back() -= next;
    }
    next_.addBack(&next, samples.data());
  }

 private:
  Gather next_;
  std::size_t stride_;
  std::size_t first_ = 0;      // the local sample on the left of the first pair
  std::size_t innerRows_ = 0;  // those whose right sample is local too
  std::size_t rows_ = 0;
};

}  // namespace

double differenceNormSquared(std::int64_t length) {
  if (length < 2) return 0;
  const double norm = std::cos(std::numbers::pi / (2 * static_cast<double>(length)));
  return norm * norm;
}

Analysis createDifference(Vec signal, Pairs pairs, Vec anchor, const Spacing& spacing) {
  auto difference = std::make_unique<Difference>(signal, pairs);
  const std::int64_t rows = difference->rows();
  Vector lengths = spacing.steps != nullptr ? difference->ofLeftSamples(spacing.steps) : Vector();
  Analysis analysis{
      .matrix = createShell(commOf(signal), rows, ownedRange(signal).size(), std::move(difference)),
      .normSquared = pairs == Pairs::all ? differenceNormSquared(sizeOf(signal)) : 0.5,
      .tight = pairs != Pairs::all,
      .lengths = std::move(lengths),
      .shortest = spacing.shortest};
  if (anchor != nullptr) {
    analysis.bias = createImage(analysis.matrix);
    check(MatMult(analysis.matrix, anchor, analysis.bias));
  }
  return analysis;
}

}  // namespace cosplit
