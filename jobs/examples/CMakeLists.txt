# A project of its own, against an installed cosplit:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.22)
project(cosplit_examples LANGUAGES CXX)

if(NOT TARGET cosplit::cosplit)
  find_package(cosplit REQUIRED)
endif()

foreach(example nonlinear_equation own_method own_sweep)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE cosplit::cosplit)
endforeach()
