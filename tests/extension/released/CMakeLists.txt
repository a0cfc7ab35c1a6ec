# A project of its own: copy this folder anywhere, and build it against an installed lapse.
cmake_minimum_required(VERSION 3.25)
project(scalar_field LANGUAGES CXX)

find_package(lapse REQUIRED)
lapse_add_program(lapse_scalar main.cpp homogeneous_field.cpp scalar_field.cu)

enable_testing()
set(PYTHON python3 CACHE STRING "An interpreter with numpy, scipy and h5py")
add_test(NAME theory COMMAND ${PYTHON} -B ${PROJECT_SOURCE_DIR}/tests/test_theory.py)
set_tests_properties(theory PROPERTIES ENVIRONMENT LAPSE=$<TARGET_FILE:lapse_scalar>)
