#pragma once

#include "io/formats/source.hpp"

namespace cosplit {

class NetcdfArray : public ArraySource {
 public:
  /// For a variable that is shorter than an inner, unlimited dimension. If it reads several rows at
  /// once, netCDF 4.9.0 puts the fill values in the wrong places.
  bool inRows = false;
};

struct NetcdfVariable {
  /// With its groups.
  std::string name;
  std::unique_ptr<NetcdfArray> source;
};

/// Nothing if the library cannot open the file, or if that has no numbers by the location's name.
std::optional<NetcdfVariable> findNetcdfVariable(const ArrayLocation& location);

}  // namespace cosplit
