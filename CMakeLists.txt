cmake_minimum_required(VERSION 3.22)
project(cosplit VERSION 0.2.0 LANGUAGES C CXX
        DESCRIPTION "Certified operator splitting for convex problems and cocoercive equations")

option(COSPLIT_TESTS "Build the tests and benchmarks" OFF)
option(COSPLIT_WERROR "Treat compiler warnings as errors" OFF)
set(COSPLIT_PETSC_SUFFIX "" CACHE STRING "What follows PETSc and SLEPc in their names for pkg-config")
set(COSPLIT_SANITIZE "" CACHE STRING "The value of -fsanitize")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# Without contraction a sample is rounded the same way wherever in a loop, and on whichever rank,
# it falls.
add_compile_options(-ffp-contract=off -fno-math-errno -Wall -Wextra -Wpedantic -Wshadow -Wconversion
                    $<$<BOOL:${COSPLIT_WERROR}>:-Werror>)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict)  # false alarms inside std::string, GCC bug 105329
endif()
if(COSPLIT_SANITIZE)
  add_compile_options(-fsanitize=${COSPLIT_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${COSPLIT_SANITIZE})
endif()

include(GNUInstallDirs)
include(src/cmake/dependencies.cmake)
include(src/cmake/quick_build.cmake)
add_subdirectory(src)
add_subdirectory(src/python)
include(src/cmake/install.cmake)

if(COSPLIT_TESTS)
  enable_testing()
  add_subdirectory(jobs/examples)
  # It stays as it was released, and turns an index, perhaps of 64 bits, into a double.
  target_compile_options(own_sweep PRIVATE -Wno-conversion)
  if(COSPLIT_SANITIZE)
    # Only that linker brings the sanitizers' part for C++, which the library needs.
    set_target_properties(own_problem PROPERTIES LINKER_LANGUAGE CXX)
  endif()
  add_subdirectory(tests)
endif()
