#include "io/result/versions.hpp"

#include <fftw3.h>
#include <fmt/format.h>
#include <hdf5.h>
#include <jconfig.h>
#include <matio_pubconf.h>
#include <png.h>
#include <slepcversion.h>
#include <tiffio.h>

#include <dlfcn.h>
#include <algorithm>
#include <array>

#include "cosplit/handle.hpp"
#include "petsc/comm.hpp"

namespace cosplit {
namespace {

std::string numberIn(std::string_view banner) {
  banner.remove_prefix(std::min(banner.size(), banner.find_first_of("0123456789")));
  return std::string(banner.substr(0, banner.find_first_not_of("0123456789.")));
}

}  // namespace

std::vector<std::pair<std::string, std::string>> libraryVersions() {
  std::array<PetscInt, 4> petsc{};
  check(PetscGetVersionNumber(petsc.data(), &petsc[1], &petsc[2], &petsc[3]));
  std::array<unsigned, 3> hdf5{};
  H5get_libversion(hdf5.data(), &hdf5[1], &hdf5[2]);
  const std::string mpi = mpiLibrary();
  auto* const openBlas = reinterpret_cast<char* (*)()>(dlsym(RTLD_DEFAULT, "openblas_get_config"));
  return {{"PETSc", fmt::format("{}.{}.{}", petsc[0], petsc[1], petsc[2])},
          {"MPI", mpi.substr(0, mpi.find_first_of(",\n"))},
          {"HDF5", fmt::format("{}.{}.{}", hdf5[0], hdf5[1], hdf5[2])},
          {"SLEPc", fmt::format("{}.{}.{}", SLEPC_VERSION_MAJOR, SLEPC_VERSION_MINOR,
                                SLEPC_VERSION_SUBMINOR)},
          {"OpenBLAS", openBlas != nullptr ? numberIn(openBlas()) : "not in use"},
          {"FFTW", numberIn(fftw_version)},
          {"Highway", COSPLIT_HIGHWAY_VERSION},
          {"libpng", png_get_libpng_ver(nullptr)},
          {"libtiff", numberIn(TIFFGetVersion())},
          {"libjpeg", std::to_string(JPEG_LIB_VERSION)},
          {"matio", MATIO_VERSION_STR}};
}

}  // namespace cosplit
