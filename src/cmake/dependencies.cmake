include(${CMAKE_CURRENT_LIST_DIR}/public_dependencies.cmake)

if(DEFINED ENV{SLEPC_DIR})
  list(PREPEND CMAKE_PREFIX_PATH "$ENV{SLEPC_DIR}/$ENV{PETSC_ARCH}" "$ENV{SLEPC_DIR}")
endif()
pkg_search_module(SLEPC REQUIRED IMPORTED_TARGET SLEPc slepc)

# Either kind will do. PETSc's own, if it has one, is the parallel.
option(HDF5_PREFER_PARALLEL "Take parallel HDF5 where there are both" ON)
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C HL)

find_package(fmt 9 REQUIRED)
pkg_check_modules(HIGHWAY REQUIRED IMPORTED_TARGET libhwy>=1.0.3)
pkg_check_modules(XXHASH REQUIRED IMPORTED_TARGET libxxhash>=0.8)
pkg_check_modules(YAML REQUIRED IMPORTED_TARGET yaml-cpp)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
pkg_check_modules(FFTW REQUIRED IMPORTED_TARGET fftw3)

# BLAS, LAPACK and any ScaLAPACK are those that PETSc was linked with. It names none where the
# compiler's wrapper brings them, as on a Cray.
set(algebra ${PETSC_STATIC_LDFLAGS})
list(FILTER algebra INCLUDE REGEX "^-L|^-Wl,-rpath|^(-l|/.*/lib)[^/]*(blas|lapack|blacs|mkl|sci_|blis|flame|essl|armpl|nvpl)")
set(COSPLIT_ALGEBRA "" CACHE STRING "BLAS, LAPACK and ScaLAPACK, in place of PETSc's")
if(COSPLIT_ALGEBRA)
  set(algebra ${COSPLIT_ALGEBRA})
endif()
include(CheckFunctionExists)
set(CMAKE_REQUIRED_LIBRARIES ${algebra} MPI::MPI_CXX)
check_function_exists(pdsyevd_ PETSC_BRINGS_SCALAPACK)
unset(CMAKE_REQUIRED_LIBRARIES)
if(NOT PETSC_BRINGS_SCALAPACK)
  pkg_search_module(SCALAPACK REQUIRED scalapack-openmpi scalapack)
  list(PREPEND algebra ${SCALAPACK_LINK_LIBRARIES})
endif()

find_package(ZLIB REQUIRED)
pkg_check_modules(PUGIXML REQUIRED IMPORTED_TARGET pugixml)
find_path(NIFTI_INCLUDE_DIR nifti2.h PATH_SUFFIXES nifti REQUIRED)
find_package(PNG REQUIRED)
find_package(TIFF REQUIRED)
find_package(JPEG REQUIRED)
# Not through pkg-config, which would add the serial HDF5 that matio uses to our own link line.
find_library(MATIO_LIBRARY matio REQUIRED)
find_path(MATIO_INCLUDE_DIR matio.h REQUIRED)
