lapse_unit_test(run_tests SOURCES run_test.cpp schedule_test.cpp LIBRARIES lapse_run lapse_reference)
