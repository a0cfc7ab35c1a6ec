lapse_unit_test(lightcone_tests SOURCES files_test.cpp particles_test.cpp settings_test.cpp shells_test.cpp
                LIBRARIES lapse_run lapse_reference Threads::Threads $<LINK_ONLY:PkgConfig::HEALPIX>)
target_include_directories(lightcone_tests SYSTEM PRIVATE ${HEALPIX_INCLUDE_DIRS})

lapse_python_test(cones.images validation test_cones.py Images)
lapse_python_test(cones.runs app test_cones.py Runs)
lapse_python_test(cones.emulated cuda-emulated test_cones.py Emulated)
lapse_python_test(cones.oracle.double oracle oracle_cones.py reference double)
lapse_python_test(cones.oracle.single oracle oracle_cones.py cpu single)
