lapse_unit_test(initial_tests SOURCES generator_test.cpp lattice_test.cpp random_field_test.cpp
                              LIBRARIES lapse_run lapse_reference)

lapse_python_test(lattices.use app test_lattices.py Growth Start Warnings Estimate)
lapse_python_test(lattices.sweep long test_lattices.py Sweep)
