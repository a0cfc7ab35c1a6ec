# Reading the standard library and GoogleTest takes two thirds of the time that a typical file needs to compile.

# lapse_precompile(TARGET HEADERS...): a target whose headers others take with REUSE_FROM.
function(lapse_precompile target)
  set(source ${PROJECT_BINARY_DIR}/${target}.cpp)
  file(CONFIGURE OUTPUT ${source} CONTENT "")
  add_library(${target} OBJECT ${source})
  set_target_properties(${target} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
  target_link_libraries(${target} PRIVATE lapse_options fmt::fmt)
  target_precompile_headers(${target} PRIVATE <algorithm> <array> <chrono> <cmath> <complex> <deque> <filesystem>
    <fstream> <functional> <map> <memory> <numbers> <numeric> <optional> <set> <span> <string> <variant> <vector>
    <fmt/format.h> ${ARGN})
endfunction()

lapse_precompile(lapse_headers)
if(LAPSE_TESTS)
  lapse_precompile(lapse_test_headers <gmock/gmock.h> <gtest/gtest.h>)
  target_link_libraries(lapse_test_headers PRIVATE GTest::gmock)
  target_compile_options(lapse_test_headers PRIVATE -O0)
endif()
