lapse_unit_test(lpt_tests SOURCES bullfrog_test.cpp lpt_test.cpp LIBRARIES lapse_run lapse_reference)

lapse_python_test(lpt.theory validation test_lpt.py Theory)
lapse_python_test(lpt.use app test_lpt.py Use)
lapse_python_test(lpt.from_class long test_lpt.py FromClass)
lapse_python_test(lpt.start_redshift long test_lpt.py StartRedshift)
lapse_python_test(bullfrog.theory validation test_bullfrog.py Theory)
lapse_python_test(bullfrog.use app test_bullfrog.py Use)
lapse_python_test(bullfrog.emulated cuda-emulated test_bullfrog.py Emulated)
