set(precompiled_header ${CMAKE_CURRENT_LIST_DIR}/precompiled.hpp)

# For code in which nothing is hot. Up to seven files of a folder are compiled as one, which spares
# them the same templates. So the private names within such a folder must differ.
function(build_quickly target)
  target_compile_options(${target} PRIVATE -O1)
  target_precompile_headers(${target} PRIVATE ${precompiled_header})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    list(LENGTH seen_in_${name} place)
    list(APPEND seen_in_${name} ${source})
    math(EXPR group "${place} / 7")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${name}_${group})
  endforeach()
endfunction()
