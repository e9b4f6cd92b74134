# Language level, warnings, sanitizers and build accelerators, for every target.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Tables are written with designated initializers that leave most fields at their defaults.
add_compile_options(-Wall -Wextra -Werror -Wno-missing-field-initializers)
add_compile_options(-ffile-prefix-map=${PROJECT_SOURCE_DIR}=.)

if(BATON_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all)
  add_compile_definitions(BATON_SANITIZE _GLIBCXX_ASSERTIONS)
  # Their tables have millions of pointers, which a movable program must relocate at each start.
  add_link_options(-fsanitize=address,undefined -no-pie)
endif()

if(BATON_FUZZ)
  # Warnings are g++'s job. Without a timestamp in it, ccache can reuse the precompiled header.
  add_compile_options(-fsanitize=fuzzer-no-link -w "SHELL:-Xclang -fno-pch-timestamp")
endif()

# With paths made relative, every checkout on a machine shares one cache.
find_program(CCACHE ccache)
if(CCACHE)
  set(CMAKE_CXX_COMPILER_LAUNCHER
      env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} CCACHE_NOHASHDIR=1 CCACHE_DEPEND=1
      "CCACHE_SLOPPINESS=pch_defines,time_macros,include_file_mtime,include_file_ctime" ${CCACHE})
endif()

find_program(MOLD mold)
if(MOLD)
  add_link_options(-fuse-ld=mold)
endif()

# Ninja's default of two jobs more than there are cores only makes a small machine thrash.
cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
set_property(GLOBAL PROPERTY JOB_POOLS compile=${cores})
set(CMAKE_JOB_POOL_COMPILE compile)

# Parsing the standard library is a third of an unoptimized build. baton_precompile(TARGET) has a
# target share one precompiled copy. The linter builds without it, and so finds missing includes.
if(CMAKE_BUILD_TYPE STREQUAL Debug)
  file(CONFIGURE OUTPUT precompiled.cc CONTENT "")
  add_library(precompiled OBJECT ${PROJECT_BINARY_DIR}/precompiled.cc)
  target_compile_definitions(precompiled PRIVATE FMT_SHARED)
  target_precompile_headers(
    precompiled PRIVATE <algorithm> <array> <charconv> <chrono> <cmath> <condition_variable> <deque>
    <functional> <list> <map> <memory> <mutex> <optional> <random> <set> <span> <sstream> <string>
    <thread> <unordered_map> <unordered_set> <variant> <vector> <fmt/core.h> <tl/expected.hpp>)
endif()

function(baton_precompile target)
  if(TARGET precompiled)
    target_compile_definitions(${target} PRIVATE FMT_SHARED)
    target_precompile_headers(${target} REUSE_FROM precompiled)
  endif()
endfunction()
