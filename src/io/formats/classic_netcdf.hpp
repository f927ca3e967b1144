#pragma once

#include <string_view>

namespace cosplit {

bool isClassicNetcdf(std::string_view bytes);

/// Throws InputError unless the file holds all that its header describes. The netCDF library would
/// read zeros past its end, and does not tell where a variable lies.
void requireWholeClassicNetcdf(std::string_view bytes);

}  // namespace cosplit
