#include "operators/second_differences.hpp"

#include <algorithm>
#include <numbers>

namespace cosplit {

SecondDifferences::SecondDifferences(Vec layout, std::vector<DifferenceAxis> axes, std::int64_t run,
                                     bool withFirst, Vec steps)
    : layout_(Vector::share(layout)),
      axes_(std::move(axes)),
      run_(static_cast<std::size_t>(run)),
      firsts_(withFirst ? axes_.size() : 0),
      steps_(Vector::share(steps)) {
  for (std::size_t a = 0; a < firsts_; ++a) components_.push_back({{a}});
  for (std::size_t a = 0; a < axes_.size(); ++a) {
    along_.push_back(createDifferences(layout, {axes_[a]}));
    components_.push_back({{a}, a});
  }
  for (std::size_t b = 0; b < axes_.size(); ++b) {
    for (std::size_t a = 0; a < b; ++a) components_.push_back({{a, b}});
  }
}

void SecondDifferences::makeRoom() {
  while (slopes_.size() < axes_.size()) slopes_.push_back(duplicate(layout_));
  ensureLike(work_, layout_);
  ensureLike(other_, layout_);
}

void SecondDifferences::put(Vec values, double factor, std::size_t component, Vec field) const {
  const Reading from(values);
  const Writing to(field);
  const std::size_t count = components_.size();
  for (std::size_t first = 0; first < from.size(); first += run_) {
    for (std::size_t i = 0; i < run_; ++i)
      to[first * count + component * run_ + i] = factor * from[first + i];
  }
}

void SecondDifferences::take(Vec field, std::size_t component, double factor, Vec values) const {
  const Reading from(field);
  const Writing to(values);
  const std::size_t count = components_.size();
  for (std::size_t first = 0; first < to.size(); first += run_) {
    for (std::size_t i = 0; i < run_; ++i)
      to[first + i] = factor * from[first * count + component * run_ + i];
  }
}

void SecondDifferences::clearEnds(Vec values, std::size_t axis) const {
  const auto [stride, period, factor, wraps] = axes_[axis];
  if (wraps) return;
  const Range owned = ownedRange(values);
  const Writing all(values);
  for (std::int64_t border = owned.begin / period * period; border < owned.end + stride;
       border += period) {
    const std::int64_t end = std::min(border + stride, owned.end);
    for (std::int64_t i = std::max(border - stride, owned.begin); i < end; ++i)
      all[static_cast<std::size_t>(i - owned.begin)] = 0;
  }
}

void SecondDifferences::differentiateSlopes(Vec field) {
  for (std::size_t k = firsts_; k < components_.size(); ++k) {
    const std::size_t a = components_[k].ahead.front();
    const std::size_t b = components_[k].ahead.back();
    if (a == b) {
      check(MatMultTranspose(along_[a], slopes_[a], work_));
      clearEnds(work_, a);
    } else {
      check(MatMult(along_[b], slopes_[a], work_));
      check(MatMult(along_[a], slopes_[b], other_));
      combine(work_, 1, work_, 1, other_);
    }
    put(work_, a == b ? -1 : 1 / std::numbers::sqrt2, k, field);
  }
}

void SecondDifferences::multiply(Vec x, Vec field) {
  makeRoom();
  for (std::size_t a = 0; a < axes_.size(); ++a) {
    check(MatMult(along_[a], x, slopes_[a]));
    if (a < firsts_) put(slopes_[a], 1, a, field);
    if (steps_ != nullptr) check(VecPointwiseDivide(slopes_[a], slopes_[a], steps_));
  }
  differentiateSlopes(field);
}

void SecondDifferences::multiplyTransposed(Vec field, Vec out) {
  makeRoom();
  for (std::size_t k = firsts_; k < components_.size(); ++k) {
    const std::size_t a = components_[k].ahead.front();
    const std::size_t b = components_[k].ahead.back();
    take(field, k, a == b ? -1 : std::numbers::sqrt2, work_);
    if (a == b) {
      clearEnds(work_, a);
      check(MatMult(along_[a], work_, slopes_[a]));
    } else {
      check(MatMultTranspose(along_[b], work_, other_));
      combine(slopes_[a], 1, slopes_[a], 1, other_);
    }
  }
  for (std::size_t a = 0; a < axes_.size(); ++a) {
    if (steps_ != nullptr) check(VecPointwiseDivide(slopes_[a], slopes_[a], steps_));
    if (a < firsts_) {
      take(field, a, 1, work_);
      combine(slopes_[a], 1, slopes_[a], 1, work_);
    }
    check(MatMultTranspose(along_[a], slopes_[a], a == 0 ? out : Vec{work_}));
    if (a > 0) combine(out, 1, out, 1, work_);
  }
}

// The side is the divergence of a gradient. Without first components, each part of that gradient is
// in turn the divergence of one.
void SecondDifferences::findPreimage(Vec side, const Inverse& invert, Vec field) {
  makeRoom();
  check(VecZeroEntries(field));
  invert(side, std::nullopt);
  for (std::size_t a = 0; a < axes_.size(); ++a) {
    check(MatMult(along_[a], side, slopes_[a]));
    if (a < firsts_) {
      put(slopes_[a], 1, a, field);
      continue;
    }
    if (steps_ != nullptr) check(VecPointwiseMult(slopes_[a], slopes_[a], steps_));
    invert(slopes_[a], a);
  }
  if (firsts_ == 0) differentiateSlopes(field);
}

}  // namespace cosplit
