#include "operators/differences.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>

#include "petsc/gather.hpp"
#include "petsc/shell.hpp"

namespace cosplit {
namespace {

// Its vectors keep the order of the files, which a DMDA that cuts several axes would not.
class Differences {
 public:
  Differences(Vec layout, std::vector<DifferenceAxis> axes, std::int64_t run)
      : owned_(ownedRange(layout)),
        axes_(std::move(axes)),
        run_(run),
        apart_(run == 1 ? std::ssize(axes_) : 1) {}

  void multiply(Vec x, Vec out) {
    plan(x);
    const Reading values(x);
    const Writing field(out);
    gather_->fetch(values.data(), ghosts_.data());
    for (const Stretch& stretch : stretches_) {
      const double* own = values.data() + stretch.first;
      const double* next = (stretch.remote ? ghosts_.data() : values.data()) + stretch.next;
      double* to = field.data() + stretch.inField;
      const double half = stretch.half;
      for (std::int64_t i = 0; i < stretch.count; ++i) to[i * apart_] = half * (next[i] - own[i]);
    }
  }

  void multiplyTransposed(Vec y, Vec out) {
    plan(out);
    const Reading field(y);
    const Writing sums(out);
    std::ranges::fill(sums, 0.0);
    std::ranges::fill(ghosts_, 0.0);
    for (const Stretch& stretch : stretches_) {
      double* own = sums.data() + stretch.first;
      double* next = (stretch.remote ? ghosts_.data() : sums.data()) + stretch.next;
      const double* from = field.data() + stretch.inField;
      const double half = stretch.half;
      for (std::int64_t i = 0; i < stretch.count; ++i) next[i] += half * from[i * apart_];
      for (std::int64_t i = 0; i < stretch.count; ++i) own[i] -= half * from[i * apart_];
    }
    gather_->addBack(ghosts_.data(), sums.data());
  }

 private:
  // Values whose neighbours along one axis follow each other too: on this rank, or among the
  // ghosts.
  struct Stretch {
    std::int64_t first = 0;
    std::int64_t next = 0;
    std::int64_t inField = 0;
    std::int64_t count = 0;
    double half = 0;
    bool remote = false;
  };

  // On first use, since a solve on a fast path never takes a product.
  void plan(Vec layout) {
    if (gather_) return;
    // A part stays in the cache from one axis to the next.
    const std::int64_t part = run_ == 1 ? 512 : run_;
    std::vector<PetscInt> remote;
    for (std::int64_t begin = 0; begin < owned_.size(); begin += part) {
      const std::int64_t end = std::min(begin + part, owned_.size());
      for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
        for (std::int64_t i = begin; i < end; i += stretches_.back().count)
          stretches_.push_back(stretchFrom({i, end}, axis, remote));
      }
    }
    ghosts_.resize(remote.size());
    gather_.emplace(layout, remote);
  }

  Stretch stretchFrom(Range places, std::size_t axis, std::vector<PetscInt>& remote) const {
    const auto [stride, period, factor, wraps] = axes_[axis];
    const std::int64_t index = owned_.begin + places.begin;
    const std::int64_t left = period - index % period;
    const bool last = left <= stride;
    const std::int64_t next = index + (!last ? stride : wraps ? stride - period : 0);
    const std::int64_t within = places.begin % run_;
    Stretch stretch{.first = places.begin,
                    .next = next - owned_.begin,
                    .inField = (places.begin - within) * std::ssize(axes_) +
                               static_cast<std::int64_t>(axis) * run_ + within,
                    .count = std::min(places.size(), last ? left : left - stride),
                    .half = last && !wraps ? 0 : factor / 2,
                    .remote = !owned_.contains(next)};
    for (const std::int64_t border : {owned_.begin, owned_.end}) {
      if (next < border) stretch.count = std::min(stretch.count, border - next);
    }
    if (!stretch.remote) return stretch;
    stretch.next = std::ssize(remote);
    for (std::int64_t i = 0; i < stretch.count; ++i)
      remote.push_back(static_cast<PetscInt>(next + i));
    return stretch;
  }

  Range owned_;
  std::vector<DifferenceAxis> axes_;
  std::int64_t run_;
  std::int64_t apart_;  // in the field, from one value's difference to the next one's
  std::vector<Stretch> stretches_;
  std::vector<double> ghosts_;
  std::optional<Gather> gather_;
};

}  // namespace

Matrix createDifferences(Vec layout, std::vector<DifferenceAxis> axes, std::int64_t run) {
  const std::int64_t size = ownedRange(layout).size();
  const std::int64_t rows = size * std::ssize(axes);
  const auto differences = std::make_shared<Differences>(layout, std::move(axes), run);
  return createShell(commOf(layout), rows, size,
                     std::bind_front(&Differences::multiply, differences),
                     std::bind_front(&Differences::multiplyTransposed, differences));
}

double differenceNormSquared(std::int64_t length) {
  if (length < 2) return 0;
  const double norm = std::cos(std::numbers::pi / (2 * static_cast<double>(length)));
  return norm * norm;
}

}  // namespace cosplit
