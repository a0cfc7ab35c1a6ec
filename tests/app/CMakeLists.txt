# These tests start the program as a user would, and read its files with h5py and NumPy.

foreach(topic command_line failures filling_disk outputs ranks output_timing species initial_power velocities)
  lapse_python_test(app.${topic} app test_${topic}.py)
endforeach()

foreach(backend "reference;double" "cpu;double" "cpu;single")
  string(REPLACE ";" "_" subject "${backend}")
  foreach(case gr gr-elliptic gr-gradient2 newton gr-64 table-1.2 matter-spectrum fixed-amplitudes
               baryons neutrino-particles fluid-background class-gr class-newton class-fluid)
    lapse_python_test(oracle.${case}.${subject} oracle oracle.py ${case} ${backend})
  endforeach()
  lapse_python_test(oracle.formats.${subject} oracle oracle_formats.py ${backend})
endforeach()
