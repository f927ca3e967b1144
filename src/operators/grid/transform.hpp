#pragma once

#include <fftw3.h>

#include <functional>
#include <memory>

#include "arrays/spacing.hpp"
#include "kernels/buffer.hpp"
#include "operators/grid/periodic_grid.hpp"

namespace cosplit {

/// The Fourier or the cosine transform of a window of a grid: along its lines, an exchange, then
/// down strips of a few columns, which in a volume run through all slices. Each stage takes one
/// line or strip at a time, so that other work on it can be done while it is in the cache. FFTW's
/// own MPI layer allows neither that nor this layout.
class Transform {
 public:
  enum class Kind : std::uint8_t { fourier, cosine };

  /// The doubles across a strip: one cache line.
  static constexpr std::size_t stripWidth = 8;

  /// An image that is transformed along its lines only, in tiles of one line and one strip.
  struct Tiles {
    kernels::Buffer ofLines;
    /// What other ranks have of this rank's strips.
    kernels::Buffer ofOthers;
  };

  Transform(const PeriodicGrid& grid, const Window& window, Kind kind);

  [[nodiscard]] Tiles createTiles() const;
  /// Those that `filter` works in, for anyone to use between its calls.
  Tiles& sharedTiles();
  void releaseTiles() { tiles_ = {}; }

  /// Room for one line. Lines count from this rank's first in the window.
  [[nodiscard]] double* line() const { return line_.get(); }
  /// Both destroy or fill `line()`.
  void forwardLine(std::size_t index, Tiles& tiles);
  void backwardLine(const Tiles& tiles, std::size_t index);

  /// Collective: between the work on lines and that on strips, and back.
  void gatherStrips(Tiles& tiles) const;
  void scatterStrips(Tiles& tiles) const;

  /// This rank's strips. A transformed one is its columns one after the other, `pitch` doubles
  /// apart. There are `stripWidth` real columns, or half as many complex ones.
  [[nodiscard]] std::size_t strips() const { return count(strips_); }
  [[nodiscard]] std::size_t columns() const { return stripWidth / parts_; }
  [[nodiscard]] std::size_t pitch() const { return parts_ * paddedHeight_; }
  [[nodiscard]] std::size_t stripSize() const { return stripWidth * paddedHeight_; }
  [[nodiscard]] std::size_t height() const { return height_; }
  /// How many of a strip's columns are not padding.
  [[nodiscard]] std::size_t columnsOf(std::size_t strip) const;
  [[nodiscard]] std::size_t frequencyOf(std::size_t strip, std::size_t column) const {
    return (static_cast<std::size_t>(strips_.begin) + strip) * columns() + column;
  }
  void forwardStrip(Tiles& tiles, std::size_t strip, std::size_t channel, double* columns);
  /// It destroys `columns`.
  void backwardStrip(double* columns, std::size_t strip, std::size_t channel, Tiles& tiles);

  /// The eigenvalues of DᵀD are the sums of these two: periodic, or for cosines within the window.
  [[nodiscard]] std::vector<double> laplacianDown(const AxisFactors& factors) const;
  [[nodiscard]] double laplacianAcross(std::size_t strip, std::size_t column,
                                       const AxisFactors& factors) const;
  /// The factor by which a transform there and back must be scaled.
  [[nodiscard]] double normalisation() const;

  using StripWork = std::function<void(std::size_t strip, std::size_t channel, double* columns)>;
  /// Collective. Transforms the window of `in`, lets `work` change each strip, and transforms back
  /// into that of `out`, which may be `in`, or null.
  void filter(Vec in, Vec out, const StripWork& work);

 private:
  using Plan = std::unique_ptr<fftw_plan_s, decltype(&fftw_destroy_plan)>;
  struct Peer {
    Range rows;
    Range strips;
    std::size_t offset = 0;  // in ofOthers
  };

  void plan();
  [[nodiscard]] std::size_t tileOf(std::size_t line) const;
  /// The tiles that `peer` has of one of this rank's strips.
  double* partOf(Tiles& tiles, const Peer& peer, std::size_t strip, std::size_t channel) const;
  void exchange(Tiles& tiles, bool gathering) const;

  const PeriodicGrid& grid_;
  Window window_;
  std::size_t parts_;  // doubles in a coefficient
  std::size_t height_;
  std::size_t paddedHeight_;
  std::size_t frequencies_;  // along a line
  std::size_t allStrips_;
  std::vector<Peer> peers_;
  std::size_t rank_;
  Range strips_;
  std::size_t othersSize_ = 0;
  kernels::Buffer line_;
  kernels::Buffer lineOfFrequencies_;
  kernels::Buffer strip_;
  kernels::Buffer columns_;
  std::vector<Plan> plans_;  // lines there and back, strips there and back
  Tiles tiles_;
};

/// The least length from `least` on at which FFTW is fast.
std::int64_t fastLength(std::int64_t least);

}  // namespace cosplit
