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

# The sanitizers make each seed much slower.
set(seeds 750)
if(BATON_SANITIZE)
  set(seeds 100)
endif()
foreach(slice RANGE 3)
  math(EXPR first "${slice} * ${seeds}")
  add_test(NAME simulation/seeds-from-${first} COMMAND simulate ${first} ${seeds})
  set_tests_properties(simulation/seeds-from-${first} PROPERTIES TIMEOUT 300)
endforeach()

# without(RULE FILE OLD NEW) builds the simulator with one passage of the rules replaced, and tests
# that it then finds a broken promise. The changed file takes the place of the library's.
add_custom_target(mutants)
function(without rule file old new)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${rules}/${file})
  file(READ ${rules}/${file} original)
  string(REPLACE "${old}" "${new}" changed "${original}")
  if(changed STREQUAL original)
    message(SEND_ERROR "To take out the ${rule} rule, ${file} must contain: ${old}")
  endif()
  file(CONFIGURE OUTPUT without-${rule}.cc CONTENT "@changed@" @ONLY)
  set(program simulate-without-${rule})
  add_executable(${program} ${CMAKE_CURRENT_BINARY_DIR}/without-${rule}.cc)
  target_link_libraries(${program} PRIVATE simulate_main)
  baton_precompile(${program})
  add_dependencies(mutants ${program})
  add_test(NAME simulation/without-${rule} COMMAND ${program} 0 3000 1)
  set_tests_properties(simulation/without-${rule}
                       PROPERTIES TIMEOUT 300 PASS_REGULAR_EXPRESSION "seed [0-9]+: promise")
endfunction()

without(lease leader.cc "roster, roster.lease_quorum()," "roster, 0,")
without(quorum election.cc "record.roster.failover_quorum()" "1")
without(restart member.cc "record_->incarnation == identity_.incarnation" "true")
without(intact election.cc "(entry.first) && state.intact" "(entry.first)")
without(link member.cc "ticket.source_incarnation != identity_.incarnation" "false")

add_subdirectory(scenarios)
