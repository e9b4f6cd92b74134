baton_tests(integration test_support)

foreach(program baton-server batonctl faulty-disk-server)
  if(TARGET ${program})
    add_dependencies(integration-tests ${program})
  endif()
endforeach()

# With its defaults, valkey-glide gives up on a request after 250 ms.
set_tests_properties(integration/clients/libraries integration/clients/forward
                     PROPERTIES RUN_SERIAL TRUE)
# It keeps every core busy, and takes most of the machine's ephemeral ports.
set_tests_properties(integration/limits/crowd PROPERTIES RUN_SERIAL TRUE)
