#pragma once

#include <algorithm>

#include "io/formats/source.hpp"

namespace cosplit {

/// An array of planes that are decoded one at a time, as they are read.
class Planes : public ArraySource {
 public:
  void read(std::int64_t first, std::span<double> values) override {
    while (!values.empty()) {
      if (!current_ || index_ != first / planeSize_) {
        current_.reset();
        current_ = decode(index_ = first / planeSize_);
      }
      const std::int64_t count = std::min(std::ssize(values), planeSize_ - first % planeSize_);
      current_->read(first % planeSize_, values.first(static_cast<std::size_t>(count)));
      values = values.subspan(static_cast<std::size_t>(count));
      first += count;
    }
  }

 protected:
  /// The planes form the axes `leading`, and each is like `plane`.
  void arrange(Extents leading, const ArrayFacts& plane) {
    extents = std::move(leading);
    extents.insert(extents.end(), plane.extents.begin(), plane.extents.end());
    checkedCount(extents);
    planeSize_ = checkedCount(plane.extents);
    description = plane.description;
    coloured = plane.coloured;
    pictorial = plane.pictorial;
    look = plane.look;
    warning = plane.warning;
    doubtfulFill = plane.doubtfulFill;
    stack = sliceable = true;
  }

  [[nodiscard]] std::int64_t planeSize() const { return planeSize_; }
  virtual std::unique_ptr<ArraySource> decode(std::int64_t index) = 0;

 private:
  std::int64_t planeSize_ = 1;
  std::int64_t index_ = 0;
  std::unique_ptr<ArraySource> current_;
};

}  // namespace cosplit
