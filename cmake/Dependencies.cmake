# The libraries that building lapse needs. One message lists all that are missing.

include(${CMAKE_CURRENT_LIST_DIR}/LinkedLibraries.cmake)
lapse_find(Iconv)

# These are headers only, so an installed lapse does without them. Install.cmake keeps them out of the export.
set(LAPSE_HEADER_LIBRARIES Eigen3::Eigen CLI11::CLI11 nlohmann_json::nlohmann_json)
# Asked for version 3.4, Eigen 5 would refuse.
lapse_find(Eigen3 QUIET NO_MODULE)
if(Eigen3_FOUND AND Eigen3_VERSION VERSION_LESS 3.4)
  list(APPEND lapse_missing "Eigen3 3.4 or later (found ${Eigen3_VERSION})")
  unset(Eigen3_DIR CACHE)
endif()
lapse_find(CLI11 QUIET)
lapse_find(nlohmann_json QUIET)

set(report "")
# Moves lapse_missing into one line of the report.
macro(lapse_report_missing purpose)
  if(lapse_missing)
    list(JOIN lapse_missing ", " names)
    string(APPEND report "  ${purpose}: ${names}\n")
    set(lapse_missing "")
  endif()
endmacro()
lapse_report_missing("for the program")

if(LAPSE_TESTS)
  lapse_find(GTest QUIET)
  if(GTest_FOUND AND NOT TARGET GTest::gmock)
    list(APPEND lapse_missing GMock)
  endif()
  lapse_find(rapidcheck QUIET)
  if(NOT LAPSE_SANITIZE) # which leaves out the emulated device
    lapse_find(Boost 1.71 QUIET CONFIG COMPONENTS context)
    list(TRANSFORM lapse_missing REPLACE "^Boost$" Boost.Context)
  endif()
  lapse_report_missing("for the tests (or set -DLAPSE_TESTS=OFF)")
endif()
if(LAPSE_BENCHMARKS)
  lapse_find(benchmark QUIET)
  lapse_find_fftw(single_threaded fftw3f_omp)
  lapse_report_missing("for the benchmarks (or set -DLAPSE_BENCHMARKS=OFF)")
endif()

if(report)
  message(FATAL_ERROR "lapse needs these libraries, which were not found:\n${report}"
                      "Install them, or add their prefixes to CMAKE_PREFIX_PATH. Without root, environment.yml "
                      "provides them all: see docs/installing.md.")
endif()

# HDF5 2 defines macros such as _FILE_OFFSET_BITS for its users. All targets need the same to share a precompiled header.
target_compile_definitions(lapse_options INTERFACE
  $<BUILD_INTERFACE:$<TARGET_PROPERTY:HDF5::HDF5,INTERFACE_COMPILE_DEFINITIONS>>)
