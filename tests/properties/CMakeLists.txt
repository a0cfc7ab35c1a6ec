add_executable(property_tests layout_test.cpp text_test.cpp)
target_link_libraries(property_tests PRIVATE lapse_run lapse_parallel lapse_reference rapidcheck GTest::gmock GTest::gtest_main)
lapse_compile_as_test(property_tests)
add_dependencies(unit_tests property_tests)

# CTest always draws the same cases. Started by hand, the program takes a new seed and prints it.
add_test(NAME properties COMMAND property_tests)
set_tests_properties(properties PROPERTIES LABELS unit ENVIRONMENT "RC_PARAMS=seed=1;ASAN_OPTIONS=fast_unwind_on_malloc=1")
