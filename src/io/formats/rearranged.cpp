#include "io/formats/rearranged.hpp"

#include <algorithm>
#include <numeric>

namespace cosplit {
namespace {

template <class Values>
Values inOrder(const Values& values, const AxisOrder& order) {
  Values ordered;
  for (const std::size_t axis : order) ordered.push_back(values[axis]);
  return ordered;
}

class Rearranged final : public ArraySource {
 public:
  explicit Rearranged(std::unique_ptr<ArraySource> source)
      : source_(std::move(source)), stored_(source_->extents), order_(stored_.size()) {
    static_cast<ArrayFacts&>(*this) = *source_;
    std::iota(order_.begin(), order_.end(), 0);
  }

  void rearrange(const AxisOrder& order) {
    order_ = inOrder(order_, order);
    extents = inOrder(stored_, order_);
  }

  void read(std::int64_t first, std::span<double> values) override {
    AxisOrder moved = order_;
    std::erase_if(moved, [&](std::size_t axis) { return stored_[axis] == 1; });
    if (std::ranges::is_sorted(moved)) return source_->read(first, values);
    forEachBox(extents, first, values, [&](const Extents& start, const Extents& count, auto part) {
      readOne(start, count, part);
    });
  }

 private:
  void readOne(const Extents& start, const Extents& count, std::span<double> values) {
    Extents storedStart(start.size());
    Extents storedCount(start.size());
    for (std::size_t axis = 0; axis < order_.size(); ++axis) {
      storedStart[order_[axis]] = start[axis];
      storedCount[order_[axis]] = count[axis];
    }
    std::vector<double> box(values.size());
    source_->readBox(storedStart, storedCount, box.data());
    forEachPlace(count, inOrder(stridesOf(storedCount), order_),
                 [from = box.data(), to = values.data()](std::int64_t place) mutable {
                   *to++ = from[place];
                 });
  }

  std::unique_ptr<ArraySource> source_;
  Extents stored_;
  AxisOrder order_;
};

}  // namespace

std::unique_ptr<ArraySource> rearranged(std::unique_ptr<ArraySource> source,
                                        const AxisOrder& order) {
  if (dynamic_cast<Rearranged*>(source.get()) == nullptr)
    source = std::make_unique<Rearranged>(std::move(source));
  static_cast<Rearranged&>(*source).rearrange(order);
  return source;
}

std::unique_ptr<ArraySource> reversed(std::unique_ptr<ArraySource> source) {
  AxisOrder order(source->extents.size());
  std::iota(order.rbegin(), order.rend(), 0);
  return rearranged(std::move(source), order);
}

}  // namespace cosplit
