# Everything installed finds the rest by relative paths, so a prefix can be moved.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/cosplit)
set(data_folder ${CMAKE_INSTALL_DATADIR}/cosplit)
file(RELATIVE_PATH library_from_program ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(cosplit cosplit_program PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON
                      INSTALL_RPATH "$ORIGIN/${library_from_program}")

install(TARGETS cosplit EXPORT cosplitTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(TARGETS cosplit_program)
install(DIRECTORY include/cosplit TYPE INCLUDE)
install(DIRECTORY src/report data DESTINATION ${data_folder} PATTERN __pycache__ EXCLUDE)
install(DIRECTORY jobs DESTINATION ${data_folder} USE_SOURCE_PERMISSIONS
        REGEX "/(build|install|quickstart)[.]sh$" EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)

install(EXPORT cosplitTargets NAMESPACE cosplit:: DESTINATION ${package_folder})
write_basic_package_version_file(cosplitConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
configure_file(src/cmake/cosplitConfig.cmake.in cosplitConfig.cmake @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/cosplitConfig.cmake src/cmake/public_dependencies.cmake
              ${PROJECT_BINARY_DIR}/cosplitConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH include_from_library ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
list(TRANSFORM MPI_CXX_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_includes)
list(JOIN mpi_includes " " mpi_compile_flags)
string(APPEND mpi_compile_flags " -DOMPI_SKIP_MPICXX -DMPICH_SKIP_MPICXX")
list(JOIN MPI_CXX_LIBRARIES " " mpi_link_flags)
# A C compiler may refuse the standard that C++ needs.
set(pc_names cosplit cosplit-c)
set(pc_standards -std=c++20)
foreach(pc_name pc_standard IN ZIP_LISTS pc_names pc_standards)
  configure_file(src/cmake/cosplit.pc.in ${pc_name}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/${pc_name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The cosplit contributors")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "openmpi-bin, python3-h5py, python3-matplotlib, python3-xarray, python3-netcdf4")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libpetsc-real-dev, slurm-client, python3-mpi4py, python3-petsc4py-real")
include(CPack)
