# The package, put together from links under python/ of the build folder.
set(package_in_build ${PROJECT_BINARY_DIR}/python/cosplit)
file(MAKE_DIRECTORY ${package_in_build})
file(GLOB package_files CONFIGURE_DEPENDS cosplit/*.py cosplit/*.pyi cosplit/py.typed)
foreach(source ${package_files} ${PROJECT_SOURCE_DIR}/src/report)
  cmake_path(GET source FILENAME name)
  file(CREATE_LINK ${source} ${package_in_build}/${name} SYMBOLIC)
endforeach()

# A system's packages serve its own interpreter, which need not be the first on the PATH.
if(NOT Python_EXECUTABLE)
  foreach(candidate python3 /usr/bin/python3)
    execute_process(COMMAND ${candidate} -c "import h5py, sys; print(sys.executable, end='')"
                    OUTPUT_VARIABLE found ERROR_QUIET)
    if(found)
      set(Python_EXECUTABLE ${found} CACHE FILEPATH "The Python to build the package for")
      break()
    endif()
  endforeach()
endif()
find_package(Python 3.9 QUIET COMPONENTS Interpreter OPTIONAL_COMPONENTS Development.Module)
if(NOT Python_Interpreter_FOUND)
  message(WARNING "There is no Python 3.9 or later, so its package is left out")
  return()
endif()

# Where that Python looks under a prefix, which is known only when it installs. Debian's has its own
# folders under /usr and /usr/local.
set(python_name python${Python_VERSION_MAJOR}.${Python_VERSION_MINOR})
install(CODE "set(python_folder lib/${python_name}/site-packages)
  if(\"${Python_SITEARCH}\" MATCHES dist-packages AND CMAKE_INSTALL_PREFIX MATCHES \"/usr/?$\")
    set(python_folder lib/python3/dist-packages)
  elseif(\"${Python_SITEARCH}\" MATCHES dist-packages AND CMAKE_INSTALL_PREFIX MATCHES \"^/usr/local/?$\")
    set(python_folder lib/${python_name}/dist-packages)
  endif()")
set(package_installed "\${python_folder}/cosplit")
install(FILES ${package_files} DESTINATION ${package_installed})
install(DIRECTORY ../report DESTINATION ${package_installed} PATTERN __pycache__ EXCLUDE)

if(Python_Development.Module_FOUND)
  find_package(pybind11 2.9 CONFIG QUIET)
endif()
if(NOT Python_Development.Module_FOUND OR NOT pybind11_FOUND)
  message(WARNING "Python's headers or pybind11 are missing, so the package will only read results")
  return()
endif()

file(GLOB binding_sources CONFIGURE_DEPENDS *.cpp)
Python_add_library(cosplit_python MODULE WITH_SOABI ${binding_sources})
target_link_libraries(cosplit_python PRIVATE cosplit cosplit_internal pybind11::headers)
target_compile_options(cosplit_python PRIVATE -O1)
set_target_properties(cosplit_python PROPERTIES UNITY_BUILD ON)  # pybind11 is most of each file
# A wheel has the library beside the module.
set_target_properties(cosplit_python PROPERTIES OUTPUT_NAME _core CXX_VISIBILITY_PRESET hidden
                      LIBRARY_OUTPUT_DIRECTORY ${package_in_build} INSTALL_RPATH_USE_LINK_PATH ON
                      INSTALL_RPATH "$ORIGIN;$ORIGIN/../../../../${CMAKE_INSTALL_LIBDIR}")
install(TARGETS cosplit_python DESTINATION ${package_installed})
install(TARGETS cosplit_python DESTINATION cosplit COMPONENT wheel EXCLUDE_FROM_ALL)
install(FILES $<TARGET_FILE:cosplit> DESTINATION cosplit RENAME $<TARGET_SONAME_FILE_NAME:cosplit>
        COMPONENT wheel EXCLUDE_FROM_ALL)
