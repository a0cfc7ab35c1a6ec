# The CUDA back end's tests run twice: on the emulated device (label cuda-emulated), and on a real one (label gpu).
if(LAPSE_SANITIZE)
  return()
endif()

get_property(sources GLOBAL PROPERTY LAPSE_CUDA_SOURCES)
set(benchmark_source ${PROJECT_SOURCE_DIR}/benchmarks/cuda_kernels.cu)
set_source_files_properties(${sources} ${benchmark_source} PROPERTIES LANGUAGE CXX COMPILE_OPTIONS -O2)
add_library(lapse_cuda_emulated STATIC ${sources} emulated_loader.cpp)
target_link_libraries(lapse_cuda_emulated PUBLIC lapse_parallel lapse_cuda_emulator)

# Kept out of bin/, where it could be taken for the real program.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
add_executable(lapse_emulated ${PROJECT_SOURCE_DIR}/app/main.cpp)
target_link_libraries(lapse_emulated PRIVATE lapse_app lapse_cuda_emulated lapse_cuda_aware_mpi)

add_executable(device_use_test device_use_test.cpp ../accelerated/main.cpp)
target_link_libraries(device_use_test PRIVATE lapse_cuda_emulated lapse_cuda_aware_mpi GTest::gtest)
target_compile_definitions(device_use_test PRIVATE LAPSE_EMULATED_DEVICE)
target_compile_options(device_use_test PRIVATE -O1)
foreach(ranks 1 4)
  lapse_mpi_test(cuda-emulated.device-use.${ranks}-ranks RANKS ${ranks} LABELS cuda-emulated
                 COMMAND $<TARGET_FILE:device_use_test>)
endforeach()

if(LAPSE_BENCHMARKS)
  add_executable(emulated_benchmarks ${benchmark_source})
  target_compile_definitions(emulated_benchmarks PRIVATE LAPSE_BENCHMARK_SIDE=8)
  target_link_libraries(emulated_benchmarks PRIVATE lapse_benchmark_harness lapse_cuda_emulated)
  add_test(NAME cuda-emulated.benchmarks-run COMMAND emulated_benchmarks)
  set_tests_properties(cuda-emulated.benchmarks-run PROPERTIES LABELS cuda-emulated)
endif()

# cuda_test(NAME LABEL PROGRAM RANKS COMMAND...), where the command finds the program in LAPSE.
function(cuda_test name label program ranks)
  add_test(NAME ${label}.${name} COMMAND ${ARGN})
  set(environment LAPSE=$<TARGET_FILE:${program}> MPIEXEC=${MPIEXEC_EXECUTABLE} ${LAPSE_MPI_TEST_ENVIRONMENT}
                  LAPSE_CACHE=${PROJECT_BINARY_DIR}/class-cache ${LAPSE_MPI_FOLDER}/${label}.${name})
  set_tests_properties(${label}.${name} PROPERTIES LABELS ${label} PROCESSORS ${ranks} TIMEOUT 1800 SKIP_RETURN_CODE 77
                                                   ENVIRONMENT "${environment}")
  if(label STREQUAL "gpu")
    set_tests_properties(gpu.${name} PROPERTIES RESOURCE_LOCK gpu SKIP_REGULAR_EXPRESSION
                         "--backend cuda: (there is no|this lapse was built without)")
  endif()
endfunction()

function(validate_on_grid name label program z y)
  math(EXPR ranks "${z} * ${y}")
  cuda_test(${name}.${z}x${y} ${label} ${program} ${ranks} ${MPIEXEC_EXECUTABLE} ${MPIEXEC_NUMPROC_FLAG} ${ranks}
            $<TARGET_FILE:${program}> validate --backend cuda -n ${z} -m ${y} ${ARGN})
endfunction()

function(run_oracle_case label program z y case precision)
  math(EXPR ranks "${z} * ${y}")
  string(REPLACE "/" "." name ${case})
  cuda_test(oracle.${name}.${precision}.${z}x${y} ${label} ${program} ${ranks}
            ${LAPSE_PYTHON} -B ${PROJECT_SOURCE_DIR}/tests/app/oracle.py ${case} cuda ${precision} ${z} ${y})
endfunction()

# Emulation is slow, so each grid has one precision here and the other under `long`.
foreach(row "1;1;single;double" "2;1;double;single" "2;2;single;double")
  list(POP_FRONT row z y usual other)
  foreach(case gr newton)
    run_oracle_case(cuda-emulated lapse_emulated ${z} ${y} ${case} ${usual})
    run_oracle_case(long lapse_emulated ${z} ${y} ${case} ${other})
  endforeach()
  foreach(case gevolution/gr gevolution/newton gevolution/neutrinos gr newton neutrino-particles class-gr class-newton)
    run_oracle_case(gpu lapse ${z} ${y} ${case} single)
    run_oracle_case(gpu lapse ${z} ${y} ${case} double)
  endforeach()
  # Whole runs are slowest on many ranks. On 2 x 2 the oracle cases make them, and device-pointers checks conservation.
  # The label `long` has every check on every grid.
  set(checks ${LAPSE_COMPARISON_CHECKS})
  list(REMOVE_ITEM checks conservation)
  if(z GREATER y)
    set(checks loading initial-stages transfer-stage whole-runs)
  elseif(y GREATER 1)
    list(REMOVE_ITEM checks whole-runs)
  endif()
  validate_on_grid(reference cuda-emulated lapse_emulated ${z} ${y} --precision ${usual} ${checks})
  validate_on_grid(cuda-emulated long lapse_emulated ${z} ${y} --precision ${other} ${LAPSE_COMPARISON_CHECKS})
  validate_on_grid(reference gpu lapse ${z} ${y} ${LAPSE_COMPARISON_CHECKS})
endforeach()
run_oracle_case(cuda-emulated lapse_emulated 1 1 gevolution/gr single)
run_oracle_case(cuda-emulated lapse_emulated 2 1 gevolution/newton double)
run_oracle_case(long lapse_emulated 2 2 gevolution/neutrinos single)
run_oracle_case(cuda-emulated lapse_emulated 1 1 class-newton single)
run_oracle_case(long lapse_emulated 2 2 class-gr single)
run_oracle_case(long lapse_emulated 1 1 baryons double)
run_oracle_case(long lapse_emulated 1 1 neutrino-particles single)
validate_on_grid(device-pointers cuda-emulated lapse_emulated 2 2 --precision single transfer-stage conservation)
set_property(TEST cuda-emulated.device-pointers.2x2 APPEND PROPERTY ENVIRONMENT LAPSE_EMULATED_CUDA_AWARE_MPI=1)
cuda_test(command-line cuda-emulated lapse_emulated 2 ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/app
          REAL_LAPSE=$<TARGET_FILE:lapse> ${LAPSE_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/test_command_line.py)
# Empty ranks, and halos that span several.
validate_on_grid(cuda-emulated long lapse_emulated 5 1 --precision double initial-stages whole-runs)
validate_on_grid(cuda-emulated long lapse_emulated 1 5 --precision single initial-stages whole-runs)

validate_on_grid(theory gpu lapse 1 1)
