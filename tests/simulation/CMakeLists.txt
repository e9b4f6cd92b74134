# The engine has a copy of the group's rules to itself, so that both are optimized in every preset.
set(rules ${PROJECT_SOURCE_DIR}/src/group/rules)
file(GLOB sources CONFIGURE_DEPENDS engine/*.cc ${rules}/*.cc)
add_library(simulation STATIC ${sources})
target_include_directories(simulation PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(simulation PUBLIC baton_io)
target_compile_options(simulation PRIVATE -O2)

add_library(simulate_main OBJECT simulate.cc)
target_link_libraries(simulate_main PUBLIC simulation)
add_executable(simulate)
target_link_libraries(simulate PRIVATE simulate_main)

# The sanitizers make a seed about five times as slow.
set(seeds 750)
if(BATON_SANITIZE)
  set(seeds 100)
endif()
foreach(slice RANGE 3)
  math(EXPR first "${slice} * ${seeds}")
  add_test(NAME simulation/seeds-from-${first} COMMAND simulate ${first} ${seeds})
  set_tests_properties(simulation/seeds-from-${first} PROPERTIES TIMEOUT 300)
endforeach()
