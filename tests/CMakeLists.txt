find_package(doctest REQUIRED)

# Test code takes far longer to optimize than to run. With the same flags in every preset, ccache
# also compiles it only once. Fuzzing is the exception.
if(NOT BATON_FUZZ)
  string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
  set(CMAKE_CXX_FLAGS_${build_type} "-O0 -g1")
endif()

# baton_tests(KIND libraries...) makes the current folder into the program KIND-tests, and each
# *_test.cc in it into one ctest test, so that files run in parallel.
function(baton_tests kind)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
  add_executable(${kind}-tests ${sources})
  target_include_directories(${kind}-tests PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_libraries(${kind}-tests PRIVATE ${ARGN} doctest::doctest)
  target_compile_definitions(${kind}-tests PRIVATE DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
  baton_precompile(${kind}-tests)

  list(FILTER sources INCLUDE REGEX "_test\\.cc$")
  foreach(source IN LISTS sources)
    string(REGEX REPLACE "_test\\.cc$" "" name ${kind}/${source})
    add_test(NAME ${name} COMMAND ${kind}-tests --source-file=*/${kind}/${source})
    # A filter that selects nothing must not pass.
    set_tests_properties(${name} PROPERTIES TIMEOUT 900 FAIL_REGULAR_EXPRESSION "test cases: +0 ")
    # A file says this if it needs data that is not part of the project, and has found none.
    set_tests_properties(${name} PROPERTIES SKIP_REGULAR_EXPRESSION "MESSAGE: SKIPPED")
  endforeach()
endfunction()

add_subdirectory(support)
add_subdirectory(unit)
add_subdirectory(faulty_disk)
add_subdirectory(integration)
add_subdirectory(reference)
add_subdirectory(simulation)
add_subdirectory(model)
add_subdirectory(fuzz)
add_subdirectory(soak)
