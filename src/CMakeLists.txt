find_package(fmt REQUIRED)
find_package(FastFloat REQUIRED)
find_package(tl-expected REQUIRED)
find_package(Threads REQUIRED)
pkg_check_modules(jemalloc REQUIRED IMPORTED_TARGET jemalloc)
pkg_check_modules(lzf REQUIRED IMPORTED_TARGET liblzf)

# A layer includes only the layers above it.
baton_layer(base fmt::fmt tl::expected FastFloat::fast_float Threads::Threads)
baton_layer(protocol baton_base)
baton_layer(store baton_base)
baton_layer(persistence baton_store PkgConfig::lzf)
baton_layer(replication baton_persistence baton_protocol)
baton_layer(commands baton_replication)

set_property(SOURCE base/version.cc PROPERTY COMPILE_DEFINITIONS BATON_VERSION="${PROJECT_VERSION}")
if(NOT BATON_SANITIZE)
  target_link_libraries(baton_base PUBLIC PkgConfig::jemalloc)
endif()
