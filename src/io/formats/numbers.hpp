#pragma once

#include <bit>
#include <span>

#include "io/hdf5/id.hpp"
#include "io/system/file.hpp"

namespace cosplit {

/// The float of `size` bytes that a number stands for. The largest is often given too few digits.
double asFloatOf(std::size_t size, double number);

/// Turns stored integers or floats into doubles. HDF5 does it, knowing every width and byte order.
class NumberReader {
 public:
  /// `kind` is 'i', 'u' or 'f'. The byte order is this machine's unless it is given.
  NumberReader(char kind, std::size_t size,
               bool bigEndian = std::endian::native == std::endian::big);

  void read(const char* bytes, std::span<double> values) const;
  /// Those from number `first` on, of a run that begins at `start`. Unlike a mapping, it leaves
  /// nothing of the file in this process's memory.
  void read(const Descriptor& file, std::size_t start, std::int64_t first,
            std::span<double> values) const;

 private:
  h5::Id type_;
  std::size_t size_;
};

}  // namespace cosplit
