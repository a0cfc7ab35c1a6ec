include(GoogleTest)

# All that the sanitize preset builds.
add_custom_target(unit_tests)

# The time goes into the code under test, so tests are built for a short compilation.
function(lapse_compile_as_test target)
  target_link_libraries(${target} PRIVATE fmt::fmt)
  target_compile_options(${target} PRIVATE -O0)
  target_precompile_headers(${target} REUSE_FROM lapse_test_headers)
endfunction()

# lapse_unit_test(NAME SOURCES ... LIBRARIES ...): one GoogleTest program whose tests carry the label "unit".
function(lapse_unit_test name)
  cmake_parse_arguments(ARG "" "" "SOURCES;LIBRARIES" ${ARGN})
  add_executable(${name} ${ARG_SOURCES})
  target_link_libraries(${name} PRIVATE ${ARG_LIBRARIES} GTest::gmock GTest::gtest_main)
  target_compile_definitions(${name} PRIVATE LAPSE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
  lapse_compile_as_test(${name})
  add_dependencies(unit_tests ${name})
  gtest_discover_tests(${name} DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 PROPERTIES LABELS unit)
endfunction()

# lapse_mpi_test(NAME RANKS n LABELS ... COMMAND ...): a program under the MPI launcher, on however few cores.
function(lapse_mpi_test name)
  cmake_parse_arguments(ARG "" "RANKS" "LABELS;COMMAND" ${ARGN})
  add_test(NAME ${name} COMMAND ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ARG_RANKS} ${ARG_COMMAND})
  set_tests_properties(${name} PROPERTIES LABELS "${ARG_LABELS}" PROCESSORS ${ARG_RANKS} TIMEOUT 900
                                          ENVIRONMENT "${LAPSE_MPI_TEST_ENVIRONMENT};${LAPSE_MPI_FOLDER}/${name}")
endfunction()
# Launchers that start side by side can trip over one another in a shared folder.
set(LAPSE_MPI_FOLDER OMPI_MCA_orte_tmpdir_base=${PROJECT_BINARY_DIR}/mpi)
# The tests start more ranks than there are cores. Open MPI must be allowed to, and neither it nor MPICH may spin.
set(LAPSE_MPI_TEST_ENVIRONMENT
    MPIR_CVAR_CH4_PROGRESS_THROTTLE=1 MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT=16
    OMPI_MCA_rmaps_base_oversubscribe=1 PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe
    OMPI_MCA_mpi_yield_when_idle=1 OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 OMP_WAIT_POLICY=passive)

function(lapse_python_is_fit result candidate)
  execute_process(COMMAND ${candidate} -c "import h5py, healpy, numpy, scipy" RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
# scripts/test makes this environment, perhaps after an earlier configuration has found another interpreter.
set(environment ${PROJECT_SOURCE_DIR}/build/python)
if(NOT LAPSE_PYTHON AND EXISTS ${environment}/test-requirements.txt)
  set(LAPSE_PYTHON ${environment}/bin/python3)
elseif(NOT LAPSE_PYTHON)
  find_program(LAPSE_FOUND_PYTHON NAMES python3 python HINTS ${environment}/bin /usr/bin VALIDATOR lapse_python_is_fit)
  set(LAPSE_PYTHON ${LAPSE_FOUND_PYTHON})
endif()
unset(environment)
# Without a fit interpreter the tests fail, naming the missing module, rather than vanish.
set(python python3)
if(LAPSE_PYTHON)
  set(python ${LAPSE_PYTHON})
endif()

# lapse_python_test(NAME LABEL SCRIPT ARGS...): a script that starts the program through app/harness.py.
# With the label cuda-emulated the program is the one with the emulated device.
function(lapse_python_test name label script)
  add_test(NAME ${name} COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
  set(program $<TARGET_FILE:lapse>)
  if(label STREQUAL "cuda-emulated")
    set(program $<TARGET_FILE:$<IF:$<TARGET_EXISTS:lapse_emulated>,lapse_emulated,lapse>>)
  endif()
  set(environment LAPSE=${program} MPIEXEC=${MPIEXEC_EXECUTABLE} PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/app
                  LAPSE_CACHE=${PROJECT_BINARY_DIR}/class-cache ${LAPSE_MPI_TEST_ENVIRONMENT} ${LAPSE_MPI_FOLDER}/${name})
  set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT 1800 SKIP_RETURN_CODE 77 ENVIRONMENT "${environment}")
endfunction()

foreach(part common/settings common/cosmology common/initial common/output common/run
             reference emulator accelerated validation app docs benchmarks cuda extension scaling fuzz properties
             common/linear common/lpt common/disk common/lightcone common/checkpoint analysis/sky analysis/particles
             analysis/report layers configure)
  add_subdirectory(${part})
endforeach()
