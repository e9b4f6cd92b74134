file(GLOB sources CONFIGURE_DEPENDS common/*.cc)
add_library(bench_common STATIC ${sources})
# Only for quoted includes, or the script bench/limits would be taken for <limits>.
target_compile_options(bench_common PUBLIC -iquote${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(bench_common PUBLIC test_support)

# programs/NAME.cc becomes bench-NAME, which `run_bench NAME` in scripts/lib.sh builds and runs.
file(GLOB programs CONFIGURE_DEPENDS programs/*.cc)
foreach(source IN LISTS programs)
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench-${name} ${source})
  target_link_libraries(bench-${name} PRIVATE bench_common)
  if(TARGET baton-server)
    add_dependencies(bench-${name} baton-server)
  endif()
endforeach()
