# What the library's own code, the program and the tests need beyond the public headers.
add_library(cosplit_internal INTERFACE)
target_include_directories(cosplit_internal INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(cosplit_internal SYSTEM INTERFACE
                           ${RANDOM123_INCLUDE_DIR} ${MATIO_INCLUDE_DIR} ${NIFTI_INCLUDE_DIR} ${HDF5_INCLUDE_DIRS}
                           ${LZF_INCLUDE_DIR} ${NETCDF_INCLUDE_DIR})
target_compile_definitions(cosplit_internal INTERFACE COSPLIT_VERSION="${PROJECT_VERSION}"
                           COSPLIT_HIGHWAY_VERSION="${HIGHWAY_VERSION}")
target_link_libraries(cosplit_internal INTERFACE
                      ${HDF5_HL_LIBRARIES} ${HDF5_LIBRARIES} fmt::fmt PkgConfig::HIGHWAY
                      PkgConfig::XXHASH PkgConfig::SLEPC PkgConfig::FFTW ${algebra}
                      PNG::PNG TIFF::TIFF JPEG::JPEG ${MATIO_LIBRARY}
                      ${NETCDF_LIBRARY} ${LZF_LIBRARY} PkgConfig::ZIP PkgConfig::EXIF
                      ZLIB::ZLIB PkgConfig::PUGIXML PkgConfig::YAML ${CMAKE_DL_LIBS})

set(layers text theory kernels petsc arrays operators terms solver problems io store sweep slurm job c)
list(TRANSFORM layers APPEND "/*.cpp")
file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS ${layers})
add_library(cosplit SHARED ${library_sources})
add_library(cosplit::cosplit ALIAS cosplit)
set_target_properties(cosplit PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(cosplit PUBLIC cxx_std_20)
target_compile_options(cosplit PRIVATE -fno-semantic-interposition)
target_include_directories(cosplit PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(cosplit PUBLIC PkgConfig::PETSC MPI::MPI_CXX
                      PRIVATE $<BUILD_INTERFACE:cosplit_internal>)

# Tables of options and the steps of setting up: nothing in them is hot, and they build far faster.
file(GLOB_RECURSE job_sources job/*.cpp c/*.cpp)
set_source_files_properties(${job_sources} solver/split_options.cpp PROPERTIES COMPILE_OPTIONS -O1)

# Without this, a choice between two numbers keeps the compiler from vectorising a loop.
set_source_files_properties(kernels/multipliers.cpp io/value_range.cpp
                            PROPERTIES COMPILE_FLAGS -fno-trapping-math)

# No parser runs the kernels, and tracing them for the fuzzer slows the sanitized tests severalfold.
if(COSPLIT_SANITIZE MATCHES fuzzer)
  file(GLOB kernel_sources kernels/*.cpp)
  set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS -fno-sanitize=fuzzer-no-link)
endif()

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER cli_sources EXCLUDE REGEX "/main.cpp$")
add_library(cosplit_cli STATIC ${cli_sources})
target_link_libraries(cosplit_cli PUBLIC cosplit cosplit_internal)
target_compile_options(cosplit_cli PRIVATE -O1)  # nothing in it is hot, and it builds far faster

add_executable(cosplit_program cli/main.cpp)
set_target_properties(cosplit_program PROPERTIES OUTPUT_NAME cosplit)
target_link_libraries(cosplit_program PRIVATE cosplit_cli)

# The program finds the report by the same relative path in the build folder and once installed.
file(RELATIVE_PATH report_from_program
     ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/cosplit/report)
set_source_files_properties(cli/report.cpp PROPERTIES
                            COMPILE_DEFINITIONS COSPLIT_REPORT_FROM_PROGRAM="${report_from_program}")
cmake_path(SET report_in_build NORMALIZE ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${report_from_program})
cmake_path(GET report_in_build PARENT_PATH report_parent)
file(MAKE_DIRECTORY ${report_parent})
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/report ${report_in_build} SYMBOLIC)
