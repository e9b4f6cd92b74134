file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(reference-pages ${sources})
target_include_directories(reference-pages PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(reference-pages PRIVATE test_support baton_config)
add_dependencies(reference-pages baton-server)

add_test(NAME reference/pages COMMAND reference-pages check)
