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

// The levels of the transform of a grey image or a signal. Coefficients are the details of each
// level, from the finest, then the last approximation.
class ImageLevels {
 public:
  ImageLevels(MPI_Comm comm, const Shape& shape, std::size_t levels, const FilterBank& bank) {
    Range owned = shareOf(shape.rows, rankIn(comm), sizeOf(comm));
    WaveletAxis rows{shape.rows, shape.rows};
    WaveletAxis columns{shape.columns, shape.columns};
    for (std::size_t i = 0; i < levels; ++i) {
      const WaveletLevel& level = levels_.emplace_back(comm, rows, columns, owned, bank);
      starts_.push_back(starts_.back() + level.detailSize());
      if (i + 1 < levels) approximations_.emplace_back(level.approximationSize());
      owned = level.lowRows();
      rows = rows.next();
      columns = columns.next();
    }
    starts_.push_back(starts_.back() + levels_.back().approximationSize());
  }

  /// Where the details of each level begin, where the approximation does, and where it ends.
  [[nodiscard]] const std::vector<std::size_t>& starts() const { return starts_; }

  void analyse(const double* image, double* coefficients) {
    for (std::size_t i = 0; i < levels_.size(); ++i) {
      levels_[i].analyse(i == 0 ? image : approximations_[i - 1].data(),
                         approximation(i, coefficients), coefficients + starts_[i]);
    }
  }

  void synthesise(const double* coefficients, double* image) {
    for (std::size_t i = levels_.size(); i-- > 0;) {
      levels_[i].synthesise(approximation(i, coefficients), coefficients + starts_[i],
                            i == 0 ? image : approximations_[i - 1].data());
    }
  }

 private:
  template <class Value>
  Value* approximation(std::size_t level, Value* coefficients) {
    return level < approximations_.size() ? approximations_[level].data()
                                          : coefficients + starts_[levels_.size()];
  }

  std::deque<WaveletLevel> levels_;
  std::vector<std::size_t> starts_{0};
  std::vector<std::vector<double>> approximations_;  // between the levels
};

// `Levels` is ImageLevels or VolumeLevels.
template <class Levels>
Analysis analysisBy(MPI_Comm comm, const Shape& shape, const WaveletOptions& options) {
  const auto levels = std::make_shared<Levels>(comm, shape, options.weights.size(),
                                               FilterBank(scalingFilter(options.name)));
  const std::vector<std::size_t>& starts = levels->starts();
  const std::int64_t pixels =
      shareOf(shape.allRows(), rankIn(comm), sizeOf(comm)).size() * shape.columns;
  Matrix grey = createShell(
      comm, static_cast<std::int64_t>(starts.back()), pixels,
      [levels](Vec x, Vec out) { levels->analyse(Reading(x).data(), Writing(out).data()); },
      [levels](Vec y, Vec out) { levels->synthesise(Reading(y).data(), Writing(out).data()); });
  Analysis analysis{.matrix = perChannel(std::move(grey), shape.channels),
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

}  // namespace

std::vector<double> halvingWeights(std::int64_t levels) {
  std::vector<double> weights{1};
  while (std::ssize(weights) < levels) weights.push_back(weights.back() / 2);
  return weights;
}

Analysis createWavelet(MPI_Comm comm, const Shape& shape, const WaveletOptions& options) {
  return shape.isVolume() ? analysisBy<VolumeLevels>(comm, shape, options)
                          : analysisBy<ImageLevels>(comm, shape, options);
}

}  // namespace cosplit
