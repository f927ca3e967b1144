# Parsing these takes most of the time of a small file, so the build does it once for each target.
set(precompiled_headers <fmt/format.h> <fmt/ranges.h> <petscsnes.h> <algorithm> <array> <chrono> <cmath>
                        <deque> <filesystem> <functional> <map> <memory> <numeric> <optional> <set>
                        <span> <string> <variant> <vector>)

# Up to seven files of a folder are compiled as one, which spares them the same templates. So the
# private names within a folder must differ, but for these, whose files all follow one pattern.
set(folders_file_by_file engines formats methods priors)

function(build_quickly target)
  target_precompile_headers(${target} PRIVATE ${precompiled_headers})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    if(name IN_LIST folders_file_by_file)
      continue()
    endif()
    list(LENGTH seen_in_${name} place)
    list(APPEND seen_in_${name} ${source})
    math(EXPR group "${place} / 7")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${name}_${group})
  endforeach()
endfunction()
