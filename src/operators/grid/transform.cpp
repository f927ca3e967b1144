// Tiles lie strip by strip, then channel by channel, then row by row. So what a rank sends to
// another is in one piece, and on one rank a strip is.
#include "operators/grid/transform.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numbers>

#include "petsc/comm.hpp"

namespace cosplit {
namespace {

constexpr std::size_t tile = Transform::stripWidth;

// An odd distance keeps the tiles of one line from sharing a few sets of the cache.
std::size_t slotsFor(Range rows) {
  return rows.size() > 0 ? count(rows) | 1 : 0;
}

fftw_complex* complex(double* values) {
  return reinterpret_cast<fftw_complex*>(values);
}

double squaredSine(std::size_t index, std::size_t period) {
  return std::pow(
      std::sin(std::numbers::pi * static_cast<double>(index) / static_cast<double>(period)), 2);
}

}  // namespace

Transform::Transform(const PeriodicGrid& grid, const Window& window, Kind kind)
    : grid_(grid),
      window_(window),
      parts_(kind == Kind::fourier ? 2 : 1),
      height_(count(window.slices) * count(window.rows)),
      paddedHeight_(height_ < 64 ? height_ : ((height_ + tile - 1) / tile | 1) * tile),
      frequencies_(kind == Kind::fourier ? count(window.columns) / 2 + 1 : count(window.columns)),
      allStrips_((frequencies_ + columns() - 1) / columns()),
      rank_(static_cast<std::size_t>(rankIn(grid.comm()))),
      line_(kernels::allocateZeros(count(window.columns))),
      lineOfFrequencies_(kernels::allocateZeros(allStrips_ * tile)) {
  const int ranks = sizeOf(grid.comm());
  for (int rank = 0; rank < ranks; ++rank) {
    peers_.push_back(
        {grid.rowsOf(window, rank), shareOf(static_cast<std::int64_t>(allStrips_), rank, ranks)});
  }
  strips_ = peers_[rank_].strips;
  for (Peer& peer : peers_) {
    if (&peer == &peers_[rank_]) continue;
    peer.offset = othersSize_;
    othersSize_ += strips() * grid.channels() * slotsFor(peer.rows) * tile;
  }
  // A strip of a volume is large, and many ranks may have none.
  strip_ = kernels::allocateZeros(strips() > 0 ? stripSize() : 0);
  columns_ = kernels::allocateZeros(strips() > 0 ? stripSize() : 0);
  plan();
}

// Measured plans take as long to find as a solve, and would change its rounding from run to run.
void Transform::plan() {
  constexpr unsigned flags = FFTW_ESTIMATE | FFTW_DESTROY_INPUT;
  const auto keep = [&](fftw_plan plan) { plans_.emplace_back(plan, fftw_destroy_plan); };
  const auto width = static_cast<int>(window_.columns.size());
  const std::array extents{static_cast<int>(window_.slices.size()),
                           static_cast<int>(window_.rows.size())};
  const int axes = extents[0] > 1 ? 2 : 1;
  const int* down = &extents[axes == 2 ? 0 : 1];
  const auto many = static_cast<int>(columns());
  const auto apart = static_cast<int>(paddedHeight_);
  double* frequencies = lineOfFrequencies_.get();
  if (parts_ == 2) {
    keep(fftw_plan_dft_r2c_1d(width, line(), complex(frequencies), flags));
    keep(fftw_plan_dft_c2r_1d(width, complex(frequencies), line(), flags));
    keep(fftw_plan_many_dft(axes, down, many, complex(strip_.get()), nullptr, many, 1,
                            complex(columns_.get()), nullptr, 1, apart, FFTW_FORWARD, flags));
    keep(fftw_plan_many_dft(axes, down, many, complex(columns_.get()), nullptr, 1, apart,
                            complex(strip_.get()), nullptr, many, 1, FFTW_BACKWARD, flags));
    return;
  }
  constexpr std::array there{FFTW_REDFT10, FFTW_REDFT10};
  constexpr std::array back{FFTW_REDFT01, FFTW_REDFT01};
  keep(fftw_plan_r2r_1d(width, line(), frequencies, there[0], flags));
  keep(fftw_plan_r2r_1d(width, frequencies, line(), back[0], flags));
  keep(fftw_plan_many_r2r(axes, down, many, strip_.get(), nullptr, many, 1, columns_.get(), nullptr,
                          1, apart, there.data(), flags));
  keep(fftw_plan_many_r2r(axes, down, many, columns_.get(), nullptr, 1, apart, strip_.get(),
                          nullptr, many, 1, back.data(), flags));
}

Transform::Tiles Transform::createTiles() const {
  return {kernels::allocateFromHeap(allStrips_ * grid_.channels() * slotsFor(peers_[rank_].rows) *
                                    tile),
          kernels::allocateFromHeap(othersSize_)};
}

Transform::Tiles& Transform::sharedTiles() {
  if (!tiles_.ofLines) tiles_ = createTiles();
  return tiles_;
}

std::size_t Transform::tileOf(std::size_t line) const {
  return (line % grid_.channels() * slotsFor(peers_[rank_].rows) + line / grid_.channels()) * tile;
}

void Transform::forwardLine(std::size_t index, Tiles& tiles) {
  fftw_execute(plans_[0].get());
  double* from = lineOfFrequencies_.get();
  std::fill(from + parts_ * frequencies_, from + allStrips_ * tile, 0.0);
  const std::size_t apart = grid_.channels() * slotsFor(peers_[rank_].rows) * tile;
  double* to = tiles.ofLines.get() + tileOf(index);
  for (std::size_t strip = 0; strip < allStrips_; ++strip, from += tile, to += apart) {
    std::memcpy(to, from, tile * sizeof(double));
    __builtin_prefetch(to + tile, 1, 2);
  }
}

void Transform::backwardLine(const Tiles& tiles, std::size_t index) {
  const std::size_t apart = grid_.channels() * slotsFor(peers_[rank_].rows) * tile;
  const double* from = tiles.ofLines.get() + tileOf(index);
  double* to = lineOfFrequencies_.get();
  for (std::size_t strip = 0; strip < allStrips_; ++strip, from += apart, to += tile) {
    std::memcpy(to, from, tile * sizeof(double));
    __builtin_prefetch(from + tile, 0, 2);
  }
  fftw_execute(plans_[1].get());
}

void Transform::exchange(Tiles& tiles, bool gathering) const {
  if (peers_.size() == 1) return;
  // MPI counts in ints, which whole tiles do not outgrow below 128 GiB a rank.
  const std::size_t ofStrip = grid_.channels();
  const std::size_t ownSlots = slotsFor(peers_[rank_].rows);
  struct Side {
    double* values;
    std::vector<int> counts{};
    std::vector<int> starts{};
  };
  Side ofLines{tiles.ofLines.get()};
  Side ofOthers{tiles.ofOthers.get()};
  for (const Peer& peer : peers_) {
    const std::size_t moved = &peer == &peers_[rank_] ? 0 : ofStrip;
    ofLines.counts.push_back(static_cast<int>(count(peer.strips) * moved * ownSlots));
    ofLines.starts.push_back(
        static_cast<int>(static_cast<std::size_t>(peer.strips.begin) * ofStrip * ownSlots));
    ofOthers.counts.push_back(static_cast<int>(strips() * moved * slotsFor(peer.rows)));
    ofOthers.starts.push_back(static_cast<int>(peer.offset / tile));
  }
  const Side& from = gathering ? ofLines : ofOthers;
  const Side& to = gathering ? ofOthers : ofLines;
  MPI_Datatype type = MPI_DATATYPE_NULL;
  check(MPI_Type_contiguous(tile, MPI_DOUBLE, &type));
  check(MPI_Type_commit(&type));
  check(MPI_Alltoallv(from.values, from.counts.data(), from.starts.data(), type, to.values,
                      to.counts.data(), to.starts.data(), type, grid_.comm()));
  check(MPI_Type_free(&type));
}

void Transform::gatherStrips(Tiles& tiles) const {
  exchange(tiles, true);
}

void Transform::scatterStrips(Tiles& tiles) const {
  exchange(tiles, false);
}

double* Transform::partOf(Tiles& tiles, const Peer& peer, std::size_t strip,
                          std::size_t channel) const {
  const bool own = &peer == &peers_[rank_];
  if (own) strip += static_cast<std::size_t>(strips_.begin);
  return (own ? tiles.ofLines.get() : tiles.ofOthers.get() + peer.offset) +
         (strip * grid_.channels() + channel) * slotsFor(peer.rows) * tile;
}

std::size_t Transform::columnsOf(std::size_t strip) const {
  return std::min(columns(), frequencies_ - frequencyOf(strip, 0));
}

// FFTW reads and writes a strip out of order, so it gets a copy that is in the cache.
void Transform::forwardStrip(Tiles& tiles, std::size_t strip, std::size_t channel,
                             double* columns) {
  double* to = strip_.get();
  for (const Peer& peer : peers_)
    to = std::copy_n(partOf(tiles, peer, strip, channel), count(peer.rows) * tile, to);
  if (parts_ == 2) {
    fftw_execute_dft(plans_[2].get(), complex(strip_.get()), complex(columns));
  } else {
    fftw_execute_r2r(plans_[2].get(), strip_.get(), columns);
  }
}

void Transform::backwardStrip(double* columns, std::size_t strip, std::size_t channel,
                              Tiles& tiles) {
  if (parts_ == 2) {
    fftw_execute_dft(plans_[3].get(), complex(columns), complex(strip_.get()));
  } else {
    fftw_execute_r2r(plans_[3].get(), columns, strip_.get());
  }
  const double* from = strip_.get();
  for (const Peer& peer : peers_) {
    std::copy_n(from, count(peer.rows) * tile, partOf(tiles, peer, strip, channel));
    from += count(peer.rows) * tile;
  }
}

std::vector<double> Transform::laplacianDown(const AxisFactors& factors) const {
  const auto along = [&](std::size_t index, Range axis, double factor) {
    return factor * factor * squaredSine(index, 2 * count(axis) / parts_);
  };
  const std::size_t rows = count(window_.rows);
  std::vector<double> values(strips() > 0 ? height_ : 0);
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] =
        along(i % rows, window_.rows, factors[0]) + along(i / rows, window_.slices, factors[2]);
  return values;
}

double Transform::laplacianAcross(std::size_t strip, std::size_t column,
                                  const AxisFactors& factors) const {
  return factors[1] * factors[1] *
         squaredSine(frequencyOf(strip, column), 2 * count(window_.columns) / parts_);
}

double Transform::normalisation() const {
  const double ofCosines = window_.slices.size() > 1 ? 0.125 : 0.25;
  return (parts_ == 2 ? 1 : ofCosines) / static_cast<double>(window_.size());
}

void Transform::filter(Vec in, Vec out, const StripWork& work) {
  Tiles& tiles = sharedTiles();
  const std::vector<std::size_t> lines = grid_.linesOf(window_);
  const std::size_t width = count(window_.columns);
  const auto startOf = [&](std::size_t index) {
    return lines[index] * grid_.width() + static_cast<std::size_t>(window_.columns.begin);
  };
  {
    const Reading pixels(in);
    for (std::size_t index = 0; index < lines.size(); ++index) {
      std::copy_n(&pixels[startOf(index)], width, line());
      forwardLine(index, tiles);
    }
  }
  gatherStrips(tiles);
  for (std::size_t strip = 0; strip < strips(); ++strip) {
    for (std::size_t channel = 0; channel < grid_.channels(); ++channel) {
      forwardStrip(tiles, strip, channel, columns_.get());
      work(strip, channel, columns_.get());
      if (out != nullptr) backwardStrip(columns_.get(), strip, channel, tiles);
    }
  }
  if (out == nullptr) return;
  scatterStrips(tiles);
  const Writing pixels(out);
  for (std::size_t index = 0; index < lines.size(); ++index) {
    backwardLine(tiles, index);
    std::copy_n(line(), width, &pixels[startOf(index)]);
  }
}

// A small odd factor, of primes for which FFTW has kernels, times a power of two.
std::int64_t fastLength(std::int64_t least) {
  if (least <= 16) return least;
  for (std::int64_t power = 2;; power *= 2) {
    for (const std::int64_t factor :
         {9, 10, 12, 14, 16, 18, 20, 21, 22, 24, 25, 28, 30, 32, 33, 35}) {
      if (factor * power >= least) return factor * power;
    }
  }
}

}  // namespace cosplit
