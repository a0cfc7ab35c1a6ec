# All that LAPSE_FUZZ builds: the readers alone, with libFuzzer and the sanitisers. It needs neither MPI nor OpenMP.

if(NOT CMAKE_CXX_COMPILER_ID MATCHES "Clang")
  message(FATAL_ERROR "LAPSE_FUZZ needs libFuzzer: configure a new build folder with -DCMAKE_CXX_COMPILER=clang++")
endif()
find_package(fmt REQUIRED)
find_package(GSL REQUIRED)
find_package(HDF5 REQUIRED COMPONENTS C)
find_package(Iconv REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS common/core/*.cpp common/cosmology/*.cpp common/io/*.cpp common/settings/*.cpp
     common/linear/table*.cpp common/linear/*_amplitude*.cpp)
add_library(lapse_readers STATIC ${sources})
target_link_libraries(lapse_readers PUBLIC lapse_options fmt::fmt GSL::gsl HDF5::HDF5 Iconv::Iconv)
target_compile_definitions(lapse_readers PRIVATE LAPSE_VERSION="${PROJECT_VERSION}")
target_compile_options(lapse_readers PUBLIC -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -fno-omit-frame-pointer
                                            -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=all)
# Tracing each comparison of two characters would take most of the time. Keys are still learnt from memcmp.
list(FILTER sources INCLUDE REGEX "common/(core|settings)/")
set_source_files_properties(${sources} PROPERTIES COMPILE_OPTIONS -fno-sanitize-coverage=trace-cmp)
# So would the coverage of the search for the nearest key, which every mangled line sets off.
set_source_files_properties(common/core/words.cpp PROPERTIES COMPILE_OPTIONS "-O3;-fno-sanitize=fuzzer-no-link")

foreach(reader settings table gadget)
  add_executable(fuzz_${reader} tests/fuzz/${reader}.cpp)
  target_link_libraries(fuzz_${reader} PRIVATE lapse_readers)
  target_link_options(fuzz_${reader} PRIVATE -fsanitize=fuzzer,address,undefined)
endforeach()
