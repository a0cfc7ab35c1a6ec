lapse_unit_test(linear_tests SOURCES linear_test.cpp LIBRARIES lapse_linear)

lapse_python_test(app.class app test_class.py)
foreach(topic Growth Species)
  string(TOLOWER ${topic} name)
  lapse_python_test(validation.class_${name} validation test_linear_theory.py ${topic})
endforeach()
lapse_python_test(validation.class_particles long test_linear_theory.py ParticlesThroughout)
lapse_python_test(validation.theory_file validation test_theory_file.py AgainstRuns
                  AgainstClass.test_general_relativity)
lapse_python_test(validation.theory_file_further long test_theory_file.py AgainstClass.test_newton Further)
