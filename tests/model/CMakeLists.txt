# The model does not depend on how Baton is built, so the sanitizers would add nothing.
if(NOT BATON_SANITIZE)
  foreach(name three four four-w2 no-lease no-quorum no-restart-rule no-fence)
    add_test(NAME model/${name} COMMAND ${PROJECT_SOURCE_DIR}/scripts/check-model ${name})
    set_tests_properties(model/${name} PROPERTIES TIMEOUT 300)
  endforeach()
endif()
