#include "operators/wavelet/wavelet.hpp"

#include <algorithm>
#include <deque>

#include "operators/channels.hpp"
#include "operators/wavelet/families.hpp"
#include "operators/wavelet/level.hpp"
#include "operators/wavelet/volume.hpp"
#include "petsc/comm.hpp"
#include "petsc/shell.hpp"

namespace cosplit {
namespace {

// Coefficients are the details of each level, from the finest, then the last approximation.
class Wavelet final : public LinearMap {
 public:
  Wavelet(MPI_Comm comm, const Shape& shape, const WaveletOptions& options)
      : rows_(shareOf(shape.rows, rankIn(comm), sizeOf(comm))),
        columns_{shape.columns, shape.columns} {
    const FilterBank bank(scalingFilter(options.name));
    WaveletAxis rows{shape.rows, shape.rows};
    starts_.push_back(0);
    for (std::size_t i = 0; i < options.weights.size(); ++i) {
      const WaveletLevel& level = levels_.emplace_back(comm, rows, columns_, rows_, bank);
      starts_.push_back(starts_.back() + level.detailSize());
      if (i + 1 < options.weights.size()) approximations_.emplace_back(level.approximationSize());
      rows_ = level.lowRows();
      rows = rows.next();
      columns_ = columns_.next();
    }
    starts_.push_back(starts_.back() + levels_.back().approximationSize());
  }

  /// Where the details of each level begin, where the approximation does, and where it ends.
  [[nodiscard]] const std::vector<std::size_t>& starts() const { return starts_; }

  [[nodiscard]] std::vector<std::int64_t> places(std::int64_t width) const {
    std::vector<std::int64_t> places;
    const auto add = [&](std::int64_t row, std::int64_t column) {
      places.push_back(row * width + column);
    };
    for (const WaveletLevel& level : levels_) level.forEachDetail(add);
    for (std::int64_t row = rows_.begin; row < rows_.end; ++row) {
      for (std::int64_t column = 0; column < columns_.length; ++column) add(row, column);
    }
    return places;
  }

  void multiply(Vec x, Vec out) override {
    const Reading image(x);
    const Writing coefficients(out);
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      levels_[i].analyse(i == 0 ? image.data() : approximations_[i - 1].data(),
                         approximation(i, coefficients.data()), coefficients.data() + starts_[i]);
    }
  }

  void multiplyTransposed(Vec y, Vec out) override {
    const Reading coefficients(y);
    const Writing image(out);
    for (std::size_t i = levels_.size(); i-- > 0;) {
      levels_[i].synthesise(approximation(i, coefficients.data()), coefficients.data() + starts_[i],
                            i == 0 ? image.data() : approximations_[i - 1].data());
    }
  }

 private:
  template <class Value>
  Value* approximation(std::size_t level, Value* coefficients) {
    return level < approximations_.size() ? approximations_[level].data()
                                          : coefficients + starts_[levels_.size()];
  }

  Range rows_;  // of the last approximation
  WaveletAxis columns_;
  std::deque<WaveletLevel> levels_;
  std::vector<std::size_t> starts_;
  std::vector<std::vector<double>> approximations_;  // between the levels
};

class VolumeWavelet final : public LinearMap {
 public:
  VolumeWavelet(MPI_Comm comm, const Shape& shape, const WaveletOptions& options)
      : levels_(comm, shape, options.weights.size(), FilterBank(scalingFilter(options.name))) {}

  [[nodiscard]] const std::vector<std::size_t>& starts() const { return levels_.starts(); }

  void multiply(Vec x, Vec out) override {
    levels_.analyse(Reading(x).data(), Writing(out).data());
  }
  void multiplyTransposed(Vec y, Vec out) override {
    levels_.synthesise(Reading(y).data(), Writing(out).data());
  }

 private:
  VolumeLevels levels_;
};

}  // namespace

std::vector<double> halvingWeights(std::int64_t levels) {
  std::vector<double> weights{1};
  while (std::ssize(weights) < levels) weights.push_back(weights.back() / 2);
  return weights;
}

Analysis createWavelet(MPI_Comm comm, const Shape& shape, const WaveletOptions& options) {
  std::unique_ptr<LinearMap> wavelet;
  std::vector<std::size_t> starts;
  const auto take = [&](auto made) {
    starts = made->starts();
    wavelet = std::move(made);
  };
  shape.isVolume() ? take(std::make_unique<VolumeWavelet>(comm, shape, options))
                   : take(std::make_unique<Wavelet>(comm, shape, options));
  const auto size = static_cast<std::int64_t>(starts.back());
  const std::int64_t pixels =
      shareOf(shape.allRows(), rankIn(comm), sizeOf(comm)).size() * shape.columns;
  Analysis analysis{
      .matrix = perChannel(createShell(comm, size, pixels, std::move(wavelet)), shape.channels),
      .orthonormal = true,
      .roundoff = 8,
      .largestWeight = std::ranges::max(options.weights)};
  analysis.weights = createImage(analysis.matrix);
  const Writing weights(analysis.weights);
  const auto channels = static_cast<std::size_t>(shape.channels);
  for (std::size_t level = 0; level < options.weights.size(); ++level) {
    std::fill(weights.data() + starts[level] * channels,
              weights.data() + starts[level + 1] * channels, options.weights[level]);
  }
  return analysis;
}

std::vector<std::int64_t> waveletPlaces(MPI_Comm comm, const Shape& shape,
                                        const WaveletOptions& options) {
  return Wavelet(comm, shape, options).places(shape.columns);
}

}  // namespace cosplit
