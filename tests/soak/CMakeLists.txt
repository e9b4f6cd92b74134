add_executable(soak churn.cc main.cc usage.cc)
target_include_directories(soak PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(soak PRIVATE bench_common)
add_dependencies(soak baton-server)

# A real soak is too long for a test. This shows that it runs, and that it would see a leak.
add_test(NAME soak/leak COMMAND soak --seconds 1 --steps 5 --leak 4)
set_tests_properties(
  soak/leak PROPERTIES TIMEOUT 300
  PASS_REGULAR_EXPRESSION "error: not flat: used memory of node 1.*descriptors of node 1")
