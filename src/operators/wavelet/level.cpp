// Details are stored as the high columns of each low row, then the high rows, whole.
#include "operators/wavelet/level.hpp"

#include <algorithm>
#include <array>

namespace cosplit {
namespace {

std::size_t count(std::int64_t value) {
  return static_cast<std::size_t>(std::max<std::int64_t>(value, 0));
}

}  // namespace

WaveletLevel::WaveletLevel(MPI_Comm comm, WaveletAxis rows, WaveletAxis columns, Range ownedRows,
                           FilterBank bank)
    : rows_(rows),
      columns_(columns),
      owned_(ownedRows),
      lowRows_{rows.lowsBefore(ownedRows.begin), rows.lowsBefore(ownedRows.end)},
      bank_(std::move(bank)),
      width_(count(columns.length)),
      lowWidth_(count(columns.lows())),
      highWidth_(count(columns.pairs())),
      pairs_(count(std::min(lowRows_.end, rows.pairs()) - lowRows_.begin)) {
  const auto support = static_cast<std::int64_t>(bank_.support(pairs_));
  const std::int64_t period = 2 * rows.pairs();
  inPlace_.begin = std::clamp<std::int64_t>(owned_.begin - rowAt(0), 0, support);
  inPlace_.end = std::clamp(std::min(owned_.end, period) - rowAt(0), inPlace_.begin, support);
  std::vector<PetscInt> indices;
  for (const Range side : {Range{0, inPlace_.begin}, Range{inPlace_.end, support}}) {
    for (std::int64_t t = side.begin; t < side.end; ++t) {
      const std::int64_t row = (rowAt(count(t)) % period + period) % period;
      for (std::int64_t column = 0; column < columns.length; ++column) {
        indices.push_back(static_cast<PetscInt>(row * columns.length + column));
      }
    }
  }
  ghosts_.resize(indices.size());
  gather_.emplace(comm, owned_.size() * columns.length, indices);
  buffer_.resize(width_ == 1 ? count(support) : (bank_.taps() + 1) * width_);
}

std::int64_t WaveletLevel::rowAt(std::size_t t) const {
  return 2 * lowRows_.begin + static_cast<std::int64_t>(t) -
         static_cast<std::int64_t>(bank_.lead());
}

template <class Value>
Value* WaveletLevel::locate(Value* image, std::size_t t) {
  if (t < count(inPlace_.begin)) return ghosts_.data() + t * width_;
  if (t >= count(inPlace_.end)) return ghosts_.data() + (t - count(inPlace_.size())) * width_;
  return image + count(rowAt(t) - owned_.begin) * width_;
}

std::size_t WaveletLevel::approximationSize() const {
  return count(lowRows_.size()) * lowWidth_;
}

std::size_t WaveletLevel::detailSize() const {
  return count(lowRows_.size()) * highWidth_ + pairs_ * width_;
}

void WaveletLevel::splitRow(const double* row, double* low, double* high) {
  bank_.analysePeriodic(row, highWidth_, low, high);
  std::copy(row + 2 * highWidth_, row + width_, low + highWidth_);
}

void WaveletLevel::joinRow(const double* low, const double* high, double* row) {
  bank_.synthesisePeriodic(low, high, highWidth_, row);
  std::copy(low + highWidth_, low + lowWidth_, row + 2 * highWidth_);
}

// Each pair of rows is filtered down the columns, then along the rows while it is in the cache.
void WaveletLevel::analyseRows(const double* image, double* approximation, double* details) {
  double* highRows = details + count(lowRows_.size()) * highWidth_;
  std::array<const double*, kernels::maxTaps> inputs{};
  for (std::size_t k = 0; k < pairs_; ++k) {
    for (std::size_t i = 0; i < bank_.taps(); ++i) inputs[i] = locate(image, 2 * k + i);
    kernels::filterRows(bank_.analysis(), inputs.data(), width_, buffer_.data(),
                        buffer_.data() + width_);
    splitRow(buffer_.data(), approximation + k * lowWidth_, details + k * highWidth_);
    splitRow(buffer_.data() + width_, highRows + k * width_, highRows + k * width_ + lowWidth_);
  }
}

// The buffer is a ring of the last joined low and high rows, and one row of zeros.
void WaveletLevel::synthesiseRows(const double* approximation, const double* details,
                                  double* image) {
  const double* highRows = details + count(lowRows_.size()) * highWidth_;
  const auto ring = [&](std::size_t k, std::size_t band) {
    return buffer_.data() + (k % bank_.half() * 2 + band) * width_;
  };
  const double* zeros = buffer_.data() + bank_.taps() * width_;
  std::array<const double*, kernels::maxTaps> inputs{};
  for (std::size_t m = 0; m < bank_.support(pairs_) / 2; ++m) {
    if (m < pairs_) {
      joinRow(approximation + m * lowWidth_, details + m * highWidth_, ring(m, 0));
      joinRow(highRows + m * width_, highRows + m * width_ + lowWidth_, ring(m, 1));
    }
    for (std::size_t i = 0; i < bank_.taps(); ++i) {
      inputs[i] = m >= i / 2 && m - i / 2 < pairs_ ? ring(m - i / 2, i % 2) : zeros;
    }
    kernels::filterRows(bank_.synthesis(), inputs.data(), width_, locate(image, 2 * m),
                        locate(image, 2 * m + 1));
  }
}

void WaveletLevel::analyse(const double* image, double* approximation, double* details) {
  gather_->fetch(image, ghosts_.data());
  if (width_ == 1) {
    for (std::size_t t = 0; t < buffer_.size(); ++t) buffer_[t] = *locate(image, t);
    bank_.analyse(buffer_.data(), pairs_, approximation, details);
  } else {
    analyseRows(image, approximation, details);
  }
  for (std::size_t k = pairs_; k < count(lowRows_.size()); ++k) {
    const double* setAside =
        image + (count(lowRows_.begin + rows_.pairs()) + k - count(owned_.begin)) * width_;
    splitRow(setAside, approximation + k * lowWidth_, details + k * highWidth_);
  }
}

void WaveletLevel::synthesise(const double* approximation, const double* details, double* image) {
  // A first row of odd number may get all that it has from another rank.
  if (owned_.size() > 0) std::fill_n(image, width_, 0.0);
  if (width_ == 1) {
    bank_.synthesise(approximation, details, pairs_, buffer_.data());
    for (std::size_t t = 0; t < buffer_.size(); ++t) *locate(image, t) = buffer_[t];
  } else {
    synthesiseRows(approximation, details, image);
  }
  for (std::size_t k = pairs_; k < count(lowRows_.size()); ++k) {
    double* setAside =
        image + (count(lowRows_.begin + rows_.pairs()) + k - count(owned_.begin)) * width_;
    joinRow(approximation + k * lowWidth_, details + k * highWidth_, setAside);
  }
  gather_->addBack(ghosts_.data(), image);
}

}  // namespace cosplit
