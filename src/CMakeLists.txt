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

# A part of the library, from all sources in those folders that no part has yet.
function(add_part name)
  list(TRANSFORM ARGN APPEND "/*.cpp")
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  list(REMOVE_ITEM sources ${taken} "")
  set(taken ${taken} ${sources} PARENT_SCOPE)
  add_library(${name} OBJECT ${sources})
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${name} PRIVATE -fno-semantic-interposition)
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_link_libraries(${name} PRIVATE PkgConfig::PETSC MPI::MPI_CXX cosplit_internal)
endfunction()
add_part(cosplit_kernels kernels theory)
add_part(cosplit_cold io/result io/system store sweep slurm job c)
add_part(cosplit_hot text petsc arrays operators terms solver problems io)
build_quickly(cosplit_cold)
build_quickly(cosplit_hot)
target_compile_options(cosplit_cold PRIVATE -O1)
# With a precompiled header, GCC raises false alarms inside std::string.
target_compile_options(cosplit_hot PRIVATE
                       "$<$<CXX_COMPILER_ID:GNU>:-Wno-array-bounds;-Wno-stringop-overflow;-Wno-stringop-overread>")

# Of an inline function the linker keeps the first copy, so the optimised parts go first.
add_library(cosplit SHARED $<TARGET_OBJECTS:cosplit_kernels> $<TARGET_OBJECTS:cosplit_hot>
                           $<TARGET_OBJECTS:cosplit_cold>)
add_library(cosplit::cosplit ALIAS cosplit)
set_target_properties(cosplit PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
target_compile_features(cosplit PUBLIC cxx_std_20)
target_include_directories(cosplit PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(cosplit PUBLIC PkgConfig::PETSC MPI::MPI_CXX
                      PRIVATE $<BUILD_INTERFACE:cosplit_internal>)

# Without this, a choice between two numbers keeps the compiler from vectorising a loop.
set_source_files_properties(kernels/multipliers.cpp terms/group_huber.cpp io/value_range.cpp
                            PROPERTIES COMPILE_FLAGS -fno-trapping-math
                            SKIP_PRECOMPILE_HEADERS ON SKIP_UNITY_BUILD_INCLUSION ON)

# No parser runs the kernels, and tracing them for the fuzzer slows the sanitized tests severalfold.
if(COSPLIT_SANITIZE MATCHES fuzzer)
  file(GLOB kernel_sources kernels/*.cpp)
  set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS -fno-sanitize=fuzzer-no-link)
endif()

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
list(FILTER cli_sources EXCLUDE REGEX "/main.cpp$")
add_library(cosplit_cli STATIC ${cli_sources})
target_link_libraries(cosplit_cli PUBLIC cosplit cosplit_internal)
build_quickly(cosplit_cli)
target_compile_options(cosplit_cli PRIVATE -O1)

add_executable(cosplit_program cli/main.cpp)
set_target_properties(cosplit_program PROPERTIES OUTPUT_NAME cosplit)
target_link_libraries(cosplit_program PRIVATE cosplit_cli)

# The program finds the report by the same relative path in the build folder and once installed.
file(RELATIVE_PATH report_from_program
     ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/cosplit/report)
target_compile_definitions(cosplit_cli PRIVATE COSPLIT_REPORT_FROM_PROGRAM="${report_from_program}")
cmake_path(SET report_in_build NORMALIZE ${CMAKE_RUNTIME_OUTPUT_DIRECTORY}/${report_from_program})
cmake_path(GET report_in_build PARENT_PATH report_parent)
file(MAKE_DIRECTORY ${report_parent})
file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/report ${report_in_build} SYMBOLIC)
