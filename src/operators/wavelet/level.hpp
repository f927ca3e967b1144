#pragma once

#include <optional>

#include "operators/wavelet/filter_bank.hpp"
#include "petsc/gather.hpp"
#include "petsc/vectors.hpp"

namespace cosplit {

/// One axis of the approximation that a level splits. An odd last sample is set aside: it passes
/// as low-pass through this level and all later ones, so that a constant has no details.
struct WaveletAxis {
  std::int64_t length = 0;
  /// The leading samples that have not been set aside.
  std::int64_t active = 0;

  [[nodiscard]] std::int64_t pairs() const { return active / 2; }
  [[nodiscard]] std::int64_t lows() const { return length - pairs(); }
  [[nodiscard]] WaveletAxis next() const { return {lows(), pairs()}; }
  /// How many low-pass outputs belong to the samples before `sample`.
  [[nodiscard]] std::int64_t lowsBefore(std::int64_t sample) const {
    return sample <= 2 * pairs() ? (sample + 1) / 2 : sample - pairs();
  }
};

/// One level of the transform of an image whose rows are spread over ranks. The rank that owns
/// row 2k owns the outputs k, so coefficients never move between ranks.
class WaveletLevel {
 public:
  WaveletLevel(MPI_Comm comm, WaveletAxis rows, WaveletAxis columns, Range ownedRows,
               FilterBank bank);

  /// This rank's rows of the approximation that it produces.
  [[nodiscard]] Range lowRows() const { return lowRows_; }
  [[nodiscard]] std::size_t approximationSize() const;
  [[nodiscard]] std::size_t detailSize() const;

  void analyse(const double* image, double* approximation, double* details);
  void synthesise(const double* approximation, const double* details, double* image);

 private:
  /// The image row, before wrapping around, at place `t` of the rows that this rank's filters read.
  [[nodiscard]] std::int64_t rowAt(std::size_t t) const;
  /// Where that row lies: in `image` if this rank owns it, else among the ghosts.
  template <class Value>
  Value* locate(Value* image, std::size_t t);
  void splitRow(const double* row, double* low, double* high);
  void joinRow(const double* low, const double* high, double* row);
  void analyseRows(const double* image, double* approximation, double* details);
  void synthesiseRows(const double* approximation, const double* details, double* image);

  WaveletAxis rows_;
  WaveletAxis columns_;
  Range owned_;
  Range lowRows_;
  FilterBank bank_;
  std::size_t width_;
  std::size_t lowWidth_;
  std::size_t highWidth_;
  std::size_t pairs_;           // of rows, on this rank
  Range inPlace_;               // which of those rows this rank owns
  std::vector<double> ghosts_;  // the others, in order
  std::optional<Gather> gather_;
  std::vector<double> buffer_;
};

}  // namespace cosplit
