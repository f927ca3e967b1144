# A project of its own, against an installed cosplit:
#   cmake -S . -B build -DCMAKE_PREFIX_PATH=PREFIX && cmake --build build
cmake_minimum_required(VERSION 3.22)
project(cosplit_examples LANGUAGES C CXX)

if(NOT TARGET cosplit::cosplit)
  find_package(cosplit REQUIRED)
endif()

foreach(source nonlinear_equation.cpp own_method.cpp own_sweep.cpp own_problem.c)
  cmake_path(GET source STEM example)
  add_executable(${example} ${source})
  target_link_libraries(${example} PRIVATE cosplit::cosplit)
endforeach()
target_link_libraries(own_problem PRIVATE m)
