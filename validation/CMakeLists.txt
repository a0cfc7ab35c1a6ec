add_library(lapse_validation STATIC
  background_checks.cpp comparison.cpp crossed_wave_checks.cpp estimator_checks.cpp expansion_checks.cpp
  horizon_checks.cpp interface_checks.cpp measures.cpp newtonian_checks.cpp option_checks.cpp orbit_checks.cpp
  scenes.cpp stage_checks.cpp state.cpp suite.cpp tensor_checks.cpp theory.cpp trial.cpp tsc_checks.cpp
  universe.cpp whole_run_checks.cpp)
target_link_libraries(lapse_validation PUBLIC lapse_initial lapse_stepping PRIVATE lapse_reference GSL::gsl)
# The time goes into the back ends, so the checks are built for a short compilation.
target_compile_options(lapse_validation PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
target_precompile_headers(lapse_validation REUSE_FROM lapse_headers)
