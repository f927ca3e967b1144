// MINC 1 is netCDF and MINC 2 is HDF5, but their integers mean nothing without the scale that MINC
// keeps for each slice.
#pragma once

#include "cosplit/error.hpp"

namespace cosplit {

[[noreturn]] inline void refuseMinc() {
  throw InputError("it is MINC, whose slices each have their own scale; convert it with mnc2nii");
}

}  // namespace cosplit
