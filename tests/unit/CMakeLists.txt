get_property(layers GLOBAL PROPERTY BATON_LAYERS)
baton_tests(unit ${layers} test_support)
