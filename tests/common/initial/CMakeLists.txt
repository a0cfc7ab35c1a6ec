lapse_unit_test(initial_tests SOURCES generator_test.cpp lattice_test.cpp random_field_test.cpp
                              LIBRARIES lapse_run lapse_reference)
