pkg_check_modules(hiredis REQUIRED IMPORTED_TARGET hiredis)

# Processes, sockets and clients, for the integration tests and the benchmarks.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
add_library(test_support STATIC ${sources})
target_include_directories(test_support PUBLIC ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(test_support PUBLIC baton_base PRIVATE PkgConfig::hiredis)
set_property(SOURCE files.cc PROPERTY COMPILE_DEFINITIONS BATON_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
