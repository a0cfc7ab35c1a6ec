# The checks that depend on how the box is cut come first. suite_test.cpp holds the two lists to the suite's own.
set(comparisons loading non-finite initial-stages metric-stage move-stage output-stage species-stage stress-stage
                transfer-stage tsc-stage whole-runs conservation)
set(physics sources constraint hamiltonian static-potential deflection background linear-growth zeldovich
            second-order-density horizon lambda crossed-waves tensor-modes anisotropy full-window estimators)

set(LAPSE_COMPARISON_CHECKS ${comparisons} PARENT_SCOPE)

lapse_unit_test(validation_tests SOURCES suite_test.cpp LIBRARIES lapse_validation lapse_reference)
string(JOIN " " registered ${comparisons} ${physics})
target_compile_definitions(validation_tests PRIVATE LAPSE_REGISTERED_CHECKS="${registered}")

foreach(check IN LISTS comparisons physics)
  add_test(NAME validation.${check} COMMAND lapse validate ${check})
  set_tests_properties(validation.${check} PROPERTIES LABELS validation TIMEOUT 900
                       ENVIRONMENT "OMP_WAIT_POLICY=passive;${LAPSE_MPI_FOLDER}/${check}")
endforeach()

set(validate $<TARGET_FILE:lapse> validate)
# The serial reference sets the pace, so the slow stage checks run on one layout of slabs (3 ranks, single precision)
# and one of pencils (2 x 3, double). The label `long` repeats them on the others. On these small meshes 4 and 6 ranks
# choose the grids that are forced below.
set(slow_stages initial-stages metric-stage move-stage output-stage)
set(quick_comparisons ${comparisons})
list(REMOVE_ITEM quick_comparisons ${slow_stages})
function(validate_on_ranks ranks)
  lapse_mpi_test(validation.ranks-${ranks} RANKS ${ranks} LABELS validation COMMAND ${validate} --backend cpu ${ARGN})
endfunction()
validate_on_ranks(2 --precision double ${quick_comparisons})
validate_on_ranks(3 --precision single ${comparisons})
validate_on_ranks(4 --precision double whole-runs conservation)
validate_on_ranks(6 --precision double whole-runs conservation)

function(validate_on_grid z y label)
  math(EXPR ranks "${z} * ${y}")
  lapse_mpi_test(${label}.grid-${z}x${y} RANKS ${ranks} LABELS ${label}
                 COMMAND ${validate} --backend cpu -n ${z} -m ${y} ${ARGN})
endfunction()
validate_on_grid(2 2 validation --precision single ${quick_comparisons})
validate_on_grid(2 3 validation --precision double ${comparisons})
validate_on_grid(3 2 validation --precision single whole-runs conservation)
validate_on_grid(3 2 long --precision single ${comparisons})
validate_on_grid(2 1 long --precision double ${slow_stages})
validate_on_grid(2 2 long ${slow_stages} ${physics})
