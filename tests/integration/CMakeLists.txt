baton_tests(integration test_support)

foreach(program baton-server batonctl faulty-disk-server)
  if(TARGET ${program})
    add_dependencies(integration-tests ${program})
  endif()
endforeach()
