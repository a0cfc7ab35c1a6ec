add_executable(accelerated_test main.cpp decomposition_test.cpp communication_test.cpp kernels_test.cpp species_test.cpp
                                large_files_test.cpp memory_test.cpp outputs_test.cpp transform_test.cpp)
target_link_libraries(accelerated_test PRIVATE lapse_run lapse_cpu lapse_validation GTest::gtest)
target_compile_definitions(accelerated_test PRIVATE LAPSE_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
lapse_compile_as_test(accelerated_test)
add_dependencies(unit_tests accelerated_test)

set(needs_several_ranks *.AllWriteAgainIfTheFileLacksWhatOneOfThemWrote)
set(whole_runs EachOutputAlone.*:MemoryEstimate.*)
add_test(NAME accelerated COMMAND accelerated_test --gtest_filter=-Kernels.*:${whole_runs}:${needs_several_ranks})
set_tests_properties(accelerated PROPERTIES LABELS unit ENVIRONMENT "OMP_NUM_THREADS=3;OMP_WAIT_POLICY=passive")
# Telling MPI's leaks from ours needs the slow unwinder, which these many runs cannot afford.
add_test(NAME accelerated.whole-runs COMMAND accelerated_test --gtest_filter=${whole_runs})
set_tests_properties(accelerated.whole-runs PROPERTIES LABELS unit
                     ENVIRONMENT "OMP_NUM_THREADS=2;OMP_WAIT_POLICY=passive;ASAN_OPTIONS=detect_leaks=0")
add_test(NAME validation.instruction-sets COMMAND accelerated_test --gtest_filter=Kernels.*)
set_tests_properties(validation.instruction-sets PROPERTIES LABELS validation
                                                            ENVIRONMENT "OMP_NUM_THREADS=3;OMP_WAIT_POLICY=passive")
foreach(ranks 3 6)
  lapse_mpi_test(accelerated.${ranks}-ranks RANKS ${ranks} LABELS unit
                 COMMAND $<TARGET_FILE:accelerated_test> --gtest_filter=*Ranks*)
endforeach()
# Each of these has the ranks and threads that its checks need. CTest would count a skipped check in them as passed.
set_tests_properties(accelerated accelerated.3-ranks accelerated.6-ranks PROPERTIES FAIL_REGULAR_EXPRESSION SKIPPED)
# The unwinder that tells Open MPI's leaks from ours slows every allocation, so only the tests that start MPI have it.
if(LAPSE_SANITIZE)
  set_property(TEST accelerated accelerated.3-ranks accelerated.6-ranks validation.instruction-sets APPEND PROPERTY
               ENVIRONMENT ASAN_OPTIONS=fast_unwind_on_malloc=0 OMPI_MCA_mca_base_component_disable_dlclose=1
               "LSAN_OPTIONS=suppressions='${PROJECT_SOURCE_DIR}/.ci/mpi_leaks.supp':print_suppressions=0")
endif()

if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64" AND LAPSE_WIDE_KERNELS)
  add_test(NAME accelerated.wide-code-stays-private
           COMMAND ${CMAKE_COMMAND} -DNM=${CMAKE_NM}
                   "-DOBJECTS=$<TARGET_OBJECTS:lapse_kernels_avx2_float>;$<TARGET_OBJECTS:lapse_kernels_avx2_double>;$<TARGET_OBJECTS:lapse_kernels_avx512_float>;$<TARGET_OBJECTS:lapse_kernels_avx512_double>"
                   -P ${CMAKE_CURRENT_SOURCE_DIR}/exported_code.cmake)
endif()

# A processor without AVX-512 can still check the loops at its width of 64 bytes: compiled with the baseline's
# instructions and under its name, they take its place at the link. They are slow to compile, so the test builds them.
if(LAPSE_WIDE_KERNELS)
  add_executable(wide_packs_test EXCLUDE_FROM_ALL main.cpp kernels_test.cpp)
  foreach(real float double)
    lapse_kernels(wide_packs_${real} baseline 64 ${real} -O1)
    set_target_properties(wide_packs_${real} PROPERTIES EXCLUDE_FROM_ALL ON EXPORT_COMPILE_COMMANDS OFF)
    target_sources(wide_packs_test PRIVATE $<TARGET_OBJECTS:wide_packs_${real}>)
  endforeach()
  target_link_libraries(wide_packs_test PRIVATE lapse_run lapse_cpu lapse_validation GTest::gtest)
  add_test(NAME long.wide-packs.build COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR} --target wide_packs_test)
  add_test(NAME long.wide-packs COMMAND wide_packs_test)
  set_tests_properties(long.wide-packs.build PROPERTIES LABELS long FIXTURES_SETUP wide_packs RUN_SERIAL ON)
  set_tests_properties(long.wide-packs PROPERTIES LABELS long FIXTURES_REQUIRED wide_packs)
endif()
