# What the public headers need. The installed package includes this file too.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)

# Module systems name PETSc by these variables.
find_package(PkgConfig REQUIRED)
if(DEFINED ENV{PETSC_DIR})
  list(PREPEND CMAKE_PREFIX_PATH "$ENV{PETSC_DIR}/$ENV{PETSC_ARCH}" "$ENV{PETSC_DIR}")
endif()
pkg_check_modules(PETSC REQUIRED IMPORTED_TARGET PETSc${COSPLIT_PETSC_SUFFIX}>=3.18)
