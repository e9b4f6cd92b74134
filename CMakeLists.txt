cmake_minimum_required(VERSION 3.25)
project(baton VERSION 0.1.0 LANGUAGES CXX)

option(BATON_SANITIZE "Build with ASan and UBSan, on the system allocator" OFF)
option(BATON_FUZZ "Link the fuzz targets with libFuzzer, which needs clang" OFF)
option(BATON_TESTS "Define the test and benchmark programs" ON)

include(cmake/toolchain.cmake)
include(cmake/layers.cmake)

add_subdirectory(src)
include(cmake/packaging.cmake)

if(BATON_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(bench)
endif()
