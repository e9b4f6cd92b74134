find_package(PkgConfig REQUIRED)

# baton_layer(NAME libraries...) makes the folder src/NAME into the library baton_NAME.
function(baton_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/src/${name}/*.cc)
  list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
  add_library(baton_${name} STATIC ${sources})
  target_include_directories(baton_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src)
  target_link_libraries(baton_${name} PUBLIC ${ARGN})
  baton_precompile(baton_${name})
  set_property(GLOBAL APPEND PROPERTY BATON_LAYERS baton_${name})
endfunction()
