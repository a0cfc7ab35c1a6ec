# Reading the standard library and GoogleTest takes two thirds of the time that a typical file needs to compile.

# Code at -O1 shares the header of code at -O3. GCC 13 and later on x86 accept that only if these two flags, the
# defaults from -O2, are the same in both. Recent versions of Clang compare the levels themselves.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_GREATER_EQUAL 13
   AND CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  target_compile_options(lapse_options INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:-munroll-only-small-loops;-mvzeroupper>")
elseif(CMAKE_CXX_COMPILER_ID MATCHES "Clang|IntelLLVM")
  target_compile_options(lapse_options INTERFACE "$<$<COMPILE_LANGUAGE:CXX>:SHELL:-Xclang -fno-validate-pch>")
endif()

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
