lapse_unit_test(settings_tests SOURCES settings_test.cpp LIBRARIES lapse_settings)

# The target settings_page regenerates the tables of the manual's page.
add_executable(settings_reference reference_page.cpp)
target_link_libraries(settings_reference PRIVATE lapse_settings)
lapse_compile_as_test(settings_reference)
target_link_libraries(settings_reference PRIVATE GTest::gmock) # the precompiled headers need its flags
add_custom_target(settings_page COMMAND settings_reference write ${PROJECT_SOURCE_DIR}/docs/settings.md VERBATIM)
lapse_python_test(app.settings_page app test_page.py)
set_property(TEST app.settings_page APPEND PROPERTY ENVIRONMENT SETTINGS_REFERENCE=$<TARGET_FILE:settings_reference>)

lapse_python_test(oracle.real_settings oracle test_real_files.py Settings)
lapse_python_test(oracle.real_tables oracle test_real_files.py Tables)
lapse_python_test(oracle.real_runs long test_real_files.py Runs)
set_property(TEST oracle.real_settings oracle.real_tables oracle.real_runs
             PROPERTY ENVIRONMENT_MODIFICATION PYTHONPATH=path_list_append:${PROJECT_SOURCE_DIR}/tests/common/lightcone)
