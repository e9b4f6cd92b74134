baton_tests(scenarios simulation)
