lapse_python_test(analysis.report app test_report.py)
lapse_python_test(oracle.report oracle oracle_report.py)
