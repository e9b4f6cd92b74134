find_package(fmt REQUIRED)
find_package(FastFloat REQUIRED)
find_package(tl-expected REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(jemalloc REQUIRED IMPORTED_TARGET jemalloc)

# A layer includes only the layers above it.
baton_layer(base fmt::fmt tl::expected FastFloat::fast_float Threads::Threads)
baton_layer(protocol baton_base)

set_property(SOURCE base/version.cc PROPERTY COMPILE_DEFINITIONS BATON_VERSION="${PROJECT_VERSION}")
if(NOT BATON_SANITIZE)
  target_link_libraries(baton_base PUBLIC PkgConfig::jemalloc)
endif()
