# These tests start the program as a user would, and read its files with h5py and NumPy.

foreach(topic command_line failures filling_disk outputs ranks output_timing species initial_power velocities)
  lapse_python_test(app.${topic} app test_${topic}.py)
endforeach()
lapse_python_test(app.vector_modes app test_vector_modes.py)

# gevolution's output for these cases is in the repository, so they run in any clone.
foreach(case gr newton neutrinos)
  foreach(backend "reference;double" "cpu;double" "cpu;single")
    string(REPLACE ";" "_" subject "${backend}")
    lapse_python_test(gevolution.${case}.${subject} oracle oracle.py gevolution/${case} ${backend})
  endforeach()
endforeach()
foreach(row "gr;single;2;2" "newton;double;3;1" "neutrinos;double;2;2")
  list(POP_FRONT row case precision z y)
  set(name gevolution.${case}.cpu_${precision}.${z}x${y})
  lapse_python_test(${name} oracle oracle.py gevolution/${case} cpu ${precision} ${z} ${y})
  math(EXPR ranks "${z} * ${y}")
  set_tests_properties(${name} PROPERTIES PROCESSORS ${ranks})
endforeach()
lapse_python_test(gevolution.wrong_runs_fail oracle test_oracle_fails.py)

# These read ../shared.
foreach(backend "reference;double" "cpu;double" "cpu;single")
  string(REPLACE ";" "_" subject "${backend}")
  foreach(case gr gr-elliptic gr-gradient2 newton gr-64 table-1.2 matter-spectrum fixed-amplitudes
               baryons neutrino-particles fluid-background class-gr class-newton class-fluid)
    lapse_python_test(oracle.${case}.${subject} oracle oracle.py ${case} ${backend})
  endforeach()
  lapse_python_test(oracle.formats.${subject} oracle oracle_formats.py ${backend})
endforeach()

lapse_python_test(validation.time_convergence validation test_time_convergence.py Quick)
lapse_python_test(long.time_convergence long test_time_convergence.py Long)
