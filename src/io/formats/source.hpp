// What every reader of an array format provides. Readers know nothing of MPI.
#pragma once

#include <cmath>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "cosplit/shape.hpp"
#include "io/boxes.hpp"
#include "io/look.hpp"
#include "io/system/file.hpp"
#include "io/table/options.hpp"
#include "text/positions.hpp"

namespace cosplit {

/// Where an array is.
struct ArrayLocation {
  Path path;
  /// A dataset or variable in the file, or empty.
  std::string dataset{};
  /// The one to take, if none is named, from a file that cosplit wrote.
  std::string ownDataset = "input";
  table::Options table{};
  /// Whether the user says that it is a single image, whatever its description claims.
  bool onePlane = false;
  /// Whether the user has named its axes.
  bool axesGiven = false;

  /// From FILE or FILE:/dataset. A file whose whole name matches wins.
  static ArrayLocation parse(const std::string& text);
  /// `dataset` without its first slash.
  [[nodiscard]] std::string name() const {
    return dataset.substr(dataset.starts_with('/') ? 1 : 0);
  }
};

/// What a file says of the space that its array fills.
struct Geometry {
  /// Between the samples along each axis, and 0 where that is not known. It may be empty.
  std::vector<double> spacing{};
  /// Of length, as the file spells it.
  std::string unit{};
  /// Of a NIfTI file, as in nifti_header.hpp.
  std::vector<double> orientation{};
  /// Whether it is from an OME-TIFF, which an export then is too.
  bool ome = false;
  /// The spacing of the NIfTI file that `orientation` places, whatever `spacing` has become.
  std::vector<double> orientedSpacing{};
};

/// How many microns that unit is, however it is spelt; nothing for an unknown one.
std::optional<double> micronsOf(std::string_view unit);

/// The shortest decimal number that a file with single precision may have meant.
double asMeant(float value);

/// All that is known of an array but its values.
struct ArrayFacts {
  /// As in the file: a single row is still a row.
  Extents extents{};
  /// A letter of -axes for each, if the file states them.
  std::string axes{};
  /// Whether it is a pile of images, whose last axis is colour only if `coloured`.
  bool stack = false;
  bool coloured = false;
  /// Whether its format is one of images, whose rows and columns are y and x.
  bool pictorial = false;
  Geometry geometry{};
  Look look{};
  /// Whether each rank can read its own part without decoding the others.
  bool sliceable = false;
  /// What was read, for the user.
  std::string description{};
  /// Why that may not be what the user means; usually empty.
  std::string warning{};
  /// A value that is read as data, though the file gives it to what was never written.
  double doubtfulFill = NAN;
  /// For text: the names of the columns, and where the NaNs came from.
  std::vector<std::string> columnNames{};
  std::vector<std::int64_t> linesWithMissing{};
  PositionKind positionKind = PositionKind::number;
};

struct SparseEntries;

class ArraySource : public ArrayFacts {
 public:
  virtual ~ArraySource() = default;

  /// Reads values from `first` on, in row-major order.
  virtual void read(std::int64_t first, std::span<double> values) = 0;
  /// Reads the box of `count` values along each axis that begins at `start`.
  virtual void readBox(const Extents& start, const Extents& count, double* values);

  /// The entries, if the file stores a sparse matrix.
  virtual SparseEntries* sparse() { return nullptr; }
};

/// Calls take(first, values) for all its values, at most `size` at a time.
void forEachPiece(ArraySource& source, std::int64_t size,
                  const std::function<void(std::int64_t, std::span<const double>)>& take);

/// A source with those facts, whose values come from read(first, values).
template <class Read>
std::unique_ptr<ArraySource> sourceReadBy(const ArrayFacts& facts, Read read) {
  class Source final : public ArraySource {
   public:
    explicit Source(Read given) : read_(std::move(given)) {}
    void read(std::int64_t first, std::span<double> values) override { read_(first, values); }

   private:
    Read read_;
  };
  auto source = std::make_unique<Source>(std::move(read));
  static_cast<ArrayFacts&>(*source) = facts;
  return source;
}

/// A source that had to be read whole.
std::unique_ptr<ArraySource> sourceOf(std::vector<std::int64_t> extents, std::vector<double> values,
                                      std::string description);

/// The number of values. Throws InputError if the array is empty, or past what any file holds.
std::int64_t checkedCount(const Extents& extents);

/// The same within the limit of one solve.
std::int64_t checkedSize(const std::vector<std::int64_t>& extents);

/// `checkedSize`, for a reader that is about to allocate that many doubles.
std::size_t affordableSize(const std::vector<std::int64_t>& extents);

/// Throws InputError if a file claims more bytes than deflate could have packed into it.
void requirePlausible(double claimedBytes, std::size_t fileSize);

/// The arrays of a file that may be its data. Single numbers beside arrays are parameters.
class Candidates {
 public:
  void add(const std::string& name, const Extents& extents);
  [[nodiscard]] bool hasArrays() const { return !arrays_.empty(); }
  [[nodiscard]] const std::vector<std::string>& best() const {
    return hasArrays() ? arrays_ : scalars_;
  }

 private:
  std::vector<std::string> arrays_;
  std::vector<std::string> scalars_;
};

/// The one name among `names`. Throws InputError, listing them, if there are several or none.
std::string loneName(const std::vector<std::string>& names, const Path& path);

[[noreturn]] void refuseComplex();

/// MINC 1 is netCDF and MINC 2 is HDF5, but their integers mean nothing without the scale that MINC
/// keeps for each slice.
[[noreturn]] void refuseMinc();

/// Says that the file has no such `kind` of thing as the location names, and suggests one it has.
[[noreturn]] void refuseName(const ArrayLocation& location, std::string_view kind,
                             const std::vector<std::string>& names);

}  // namespace cosplit
