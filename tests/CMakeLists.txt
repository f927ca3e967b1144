find_package(Catch2 2.13 QUIET)
if(NOT Catch2_FOUND)
  find_package(Catch2 3 REQUIRED)
endif()

# Debian's packages serve Debian's interpreter, which need not be the first on the PATH.
find_program(COSPLIT_PYTHON python3 HINTS /usr/bin REQUIRED)

add_library(cosplit_parsers STATIC fuzz/parsers.cpp)
target_link_libraries(cosplit_parsers PUBLIC cosplit_cli)
# Always compiled, so that it is checked and linted without a fuzzing build.
add_library(cosplit_fuzz_entry OBJECT fuzz/entry.cpp)
target_link_libraries(cosplit_fuzz_entry PUBLIC cosplit_parsers)
if(COSPLIT_SANITIZE MATCHES fuzzer)
  add_executable(cosplit_fuzz)
  target_link_libraries(cosplit_fuzz PRIVATE cosplit_fuzz_entry -fsanitize=fuzzer)
endif()

file(GLOB unit_sources CONFIGURE_DEPENDS unit/*.cpp)
add_executable(cosplit_tests ${unit_sources})
target_link_libraries(cosplit_tests PRIVATE cosplit_parsers Catch2::Catch2)
target_compile_definitions(cosplit_tests PRIVATE COSPLIT_TESTS="${CMAKE_CURRENT_SOURCE_DIR}")
target_compile_options(cosplit_tests PRIVATE -O0)
target_precompile_headers(cosplit_tests PRIVATE ${precompiled_headers} unit/catch.hpp)
set_source_files_properties(unit/main.cpp PROPERTIES SKIP_PRECOMPILE_HEADERS ON)

file(GLOB benchmark_sources CONFIGURE_DEPENDS benchmark/*.cpp)
add_executable(cosplit_benchmark ${benchmark_sources})
target_link_libraries(cosplit_benchmark PRIVATE cosplit_cli)

# It sees the public headers only.
file(GLOB campaign_sources CONFIGURE_DEPENDS campaign/*.cpp)
add_executable(cosplit_campaign ${campaign_sources})
target_link_libraries(cosplit_campaign PRIVATE cosplit)
target_compile_options(cosplit_campaign PRIVATE -O1)

foreach(helper read_files write_large_tiffs)
  add_executable(cosplit_${helper} cli/${helper}.cpp)
  target_link_libraries(cosplit_${helper} PRIVATE cosplit_cli)
  target_compile_options(cosplit_${helper} PRIVATE -O0)
endforeach()

add_executable(cosplit_host_program cli/host_program.c)
target_link_libraries(cosplit_host_program PRIVATE cosplit cosplit_internal)
set_target_properties(cosplit_host_program PROPERTIES LINKER_LANGUAGE CXX)

add_library(cosplit_stand_in MODULE cli/stand_in.c)
target_link_libraries(cosplit_stand_in PRIVATE ${CMAKE_DL_LIBS})
# It is loaded into programs that have no sanitizer, and casts what dlsym returns.
target_compile_options(cosplit_stand_in PRIVATE -fno-sanitize=all -Wno-pedantic -U_FORTIFY_SOURCE)
target_link_options(cosplit_stand_in PRIVATE -fno-sanitize=all)

set(on_this_host ${CMAKE_CURRENT_SOURCE_DIR}/on_this_host.sh)
if(COSPLIT_SANITIZE)
  # Open MPI does not free what it allocates.
  list(PREPEND on_this_host env ASAN_OPTIONS=detect_leaks=0:verify_asan_link_order=0 UBSAN_OPTIONS=print_stacktrace=1)
endif()
set(on_own_core ${CMAKE_CURRENT_SOURCE_DIR}/on_own_core.sh ${CMAKE_CURRENT_BINARY_DIR} ${on_this_host})
add_test(NAME unit COMMAND ${on_own_core} $<TARGET_FILE:cosplit_tests>)
foreach(ranks 2 3)
  add_test(NAME unit_on_${ranks}_ranks
           COMMAND ${on_this_host} ${MPIEXEC_EXECUTABLE} -n ${ranks} $<TARGET_FILE:cosplit_tests> [parallel])
  set_tests_properties(unit_on_${ranks}_ranks PROPERTIES PROCESSORS ${ranks})
endforeach()

# Waiting ranks share the cores, so a case costs about the square of their number.
function(add_trial trial cases_alone cases_on_two)
  add_test(NAME ${trial} COMMAND ${on_own_core} $<TARGET_FILE:cosplit_campaign> ${trial} 0 ${cases_alone})
  foreach(ranks ${ARGN})
    math(EXPR cases "4 * ${cases_on_two} / (${ranks} * ${ranks}) + 5")
    add_test(NAME ${trial}_on_${ranks}_ranks
             COMMAND ${on_this_host} ${MPIEXEC_EXECUTABLE} -n ${ranks}
                     $<TARGET_FILE:cosplit_campaign> ${trial} ${ranks}000 ${cases})
    set_tests_properties(${trial}_on_${ranks}_ranks PROPERTIES PROCESSORS ${ranks})
  endforeach()
endfunction()
add_trial(bounds 2000 120 2 3)
add_trial(invariance 2000 120 2 3)
add_trial(sums 1000 60 2 3)
add_trial(priors 200 20 2 3)
add_trial(volume_priors 30 1 2 3)
add_trial(volume_bounds 300 32 2 3 8)
add_trial(volume_sums 300 25 2 3 8)
add_trial(volume_invariance 300 0)
add_test(NAME volumes_on_8_ranks
         COMMAND ${on_this_host} ${MPIEXEC_EXECUTABLE} -n 8 $<TARGET_FILE:cosplit_tests> [volume])
set_tests_properties(volumes_on_8_ranks PROPERTIES PROCESSORS 8)

# Its probe of an eigendecomposition all but misses the largest eigenvalue.
add_test(NAME bounds_with_a_weak_probe COMMAND ${on_own_core} $<TARGET_FILE:cosplit_campaign> bounds 97618 1)

# A huge step of admm, and a large gap that rounds with a large solution.
add_test(NAME bounds_with_a_huge_step COMMAND ${on_own_core} $<TARGET_FILE:cosplit_campaign> bounds 26470 10)
add_test(NAME bounds_with_a_large_gap COMMAND ${on_own_core} $<TARGET_FILE:cosplit_campaign> bounds 27228 10)

file(GLOB cli_tests CONFIGURE_DEPENDS cli/test_*.py)
foreach(script ${cli_tests})
  cmake_path(GET script STEM name)
  string(REPLACE "test_" "cli_" name ${name})
  set(wrappers ${on_own_core})
  if(name STREQUAL cli_slurm)
    list(APPEND wrappers ${CMAKE_CURRENT_SOURCE_DIR}/cli/with_slurm.sh)
  endif()
  add_test(NAME ${name} COMMAND ${wrappers} ${COSPLIT_PYTHON} -B -m pytest -q -rs --durations=3
                                -p no:cacheprovider ${script})
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77 ENVIRONMENT
                       "COSPLIT_BUILD=${PROJECT_BINARY_DIR};COSPLIT_PETSC_SUFFIX=${COSPLIT_PETSC_SUFFIX}")
endforeach()

get_property(all_tests DIRECTORY PROPERTY TESTS)
set_tests_properties(${all_tests} PROPERTIES TIMEOUT 1200)
