#include "operators/gradient.hpp"

#include <algorithm>
#include <deque>

#include "operators/difference.hpp"
#include "petsc/handover.hpp"
#include "petsc/shell.hpp"

namespace cosplit {
namespace {

// The differences along one axis. Places count from this rank's first value.
class AxisDifferences {
 public:
  /// A value's neighbour lies `stride` on, unless that is in the next `period`.
  AxisDifferences(Vec layout, std::int64_t stride, std::int64_t period, double factor)
      : owned_(ownedRange(layout)),
        stride_(stride),
        period_(period),
        half_(factor / 2),
        rim_(std::min(stride, owned_.size())),
        ahead_(commOf(layout), owned_, {owned_.end + stride - rim_, owned_.end + stride}),
        behind_(commOf(layout), {owned_.end - rim_, owned_.end},
                {owned_.begin - stride, owned_.begin - stride + rim_}),
        ghosts_(static_cast<std::size_t>(rim_)) {}

  void fetchAhead(const double* x) { ahead_(x, ghosts_.data()); }

  void fetchBehind(const double* component, std::int64_t apart) {
    std::vector<double> last;
    for (std::int64_t i = owned_.size() - rim_; i < owned_.size(); ++i)
      last.push_back(component[i * apart]);
    behind_(last.data(), ghosts_.data());
  }

  void take(Range part, const double* x, double* component, std::int64_t apart) const {
    const std::int64_t inner = owned_.size() - rim_;
    const double* ghosts = ghosts_.data();
    forEachRun(part, 0, [&](Range run) {
      for (std::int64_t i = run.begin; i < std::min(run.end, inner); ++i)
        component[i * apart] = half_ * (x[i + stride_] - x[i]);
      for (std::int64_t i = std::max(run.begin, inner); i < run.end; ++i)
        component[i * apart] = half_ * (ghosts[i - inner] - x[i]);
    });
  }

  void addTransposed(Range part, const double* component, std::int64_t apart, double* out) const {
    const double* ghosts = ghosts_.data();
    forEachRun(part, stride_, [&](Range run) {
      for (std::int64_t i = run.begin; i < std::min(run.end, rim_); ++i)
        out[i] += half_ * ghosts[i];
      for (std::int64_t i = std::max(run.begin, rim_); i < run.end; ++i)
        out[i] += half_ * component[(i - stride_) * apart];
    });
    forEachRun(part, 0, [&](Range run) {
      for (std::int64_t i = run.begin; i < run.end; ++i) out[i] -= half_ * component[i * apart];
    });
  }

 private:
  // The places of `part` that lie `shift` past one with a neighbour.
  template <class Visit>
  void forEachRun(Range part, std::int64_t shift, Visit visit) const {
    for (std::int64_t start = part.begin - (owned_.begin + part.begin) % period_; start < part.end;
         start += period_)
      visit(overlapOf(part, {start + shift, start + shift + period_ - stride_}));
  }

  Range owned_;
  std::int64_t stride_;
  std::int64_t period_;
  double half_;
  std::int64_t rim_;  // how many values have their neighbour on another rank
  Handover ahead_;
  Handover behind_;
  std::vector<double> ghosts_;
};

// Its vectors keep the order of the files, which a DMDA that cuts several axes would not.
class GridDifferences final : public LinearMap {
 public:
  GridDifferences(Vec layout, const Shape& shape, const AxisFactors& factors)
      : size_(ownedRange(layout).size()) {
    const std::int64_t slice = shape.rows * shape.rowSize();
    axes_.emplace_back(layout, shape.rowSize(), slice, factors[0]);
    if (!shape.isSignal()) axes_.emplace_back(layout, shape.channels, shape.rowSize(), factors[1]);
    if (shape.isVolume()) axes_.emplace_back(layout, slice, shape.size(), factors[2]);
  }

  void multiply(Vec x, Vec out) override {
    const Reading values(x);
    const Writing field(out);
    const std::int64_t apart = std::ssize(axes_);
    for (AxisDifferences& axis : axes_) axis.fetchAhead(values.data());
    forEachPart([&](Range part) {
      std::fill_n(field.data() + part.begin * apart, part.size() * apart, 0.0);
      for (std::size_t k = 0; k < axes_.size(); ++k)
        axes_[k].take(part, values.data(), field.data() + k, apart);
    });
  }

  void multiplyTransposed(Vec y, Vec out) override {
    const Reading field(y);
    const Writing sums(out);
    const std::int64_t apart = std::ssize(axes_);
    for (std::size_t k = 0; k < axes_.size(); ++k)
      axes_[k].fetchBehind(field.empty() ? nullptr : &field[k], apart);
    forEachPart([&](Range part) {
      std::fill_n(sums.data() + part.begin, part.size(), 0.0);
      for (std::size_t k = 0; k < axes_.size(); ++k)
        axes_[k].addTransposed(part, field.data() + k, apart, sums.data());
    });
  }

 private:
  // Small enough to stay in the cache from one axis to the next.
  template <class Visit>
  void forEachPart(Visit visit) const {
    constexpr std::int64_t partSize = 512;
    for (std::int64_t first = 0; first < size_; first += partSize)
      visit(Range{first, std::min(first + partSize, size_)});
  }

  std::int64_t size_;
  std::deque<AxisDifferences> axes_;
};

}  // namespace

Gradient::Gradient(Vec layout, const Shape& shape, Vec anchor, const Spacing& spacing)
    : layout_(Vector::share(layout)), shape_(shape), spacing_(spacing.share()) {
  if (anchor == nullptr) return;
  bias_ = createImage(matrix());
  check(MatMult(matrix(), anchor, bias_));
}

double Gradient::normSquared() const {
  const auto [down, across, deep] = spacing_.factors;
  return down * down * differenceNormSquared(shape_.rows) +
         across * across * differenceNormSquared(shape_.columns) +
         deep * deep * differenceNormSquared(shape_.slices);
}

Mat Gradient::matrix() {
  if (matrix_ != nullptr) return matrix_;
  const std::int64_t size = ownedRange(layout_).size();
  matrix_ = createShell(commOf(layout_), size * static_cast<std::int64_t>(components()), size,
                        std::make_unique<GridDifferences>(layout_, shape_, spacing_.factors));
  return matrix_;
}

Vec Gradient::field() {
  if (field_ == nullptr) field_ = createImage(matrix());
  return field_;
}

}  // namespace cosplit
