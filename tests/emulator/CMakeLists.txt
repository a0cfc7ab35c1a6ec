# The test double for CUDA. It switches stacks and handles page faults, which the address sanitiser cannot follow.
if(LAPSE_SANITIZE)
  return()
endif()

add_library(lapse_cuda_emulator STATIC
  bytes.cpp cufft.cpp launch.cpp ledger.cpp meetings.cpp memory.cpp nvtx.cpp radix_sort.cpp rules.cpp runtime.cpp
  scheduler.cpp streams.cpp transform.cpp)
target_include_directories(lapse_cuda_emulator PUBLIC include)
target_link_libraries(lapse_cuda_emulator PUBLIC lapse_options fmt::fmt
                                          PRIVATE Boost::context FFTW::single FFTW::double)
target_compile_options(lapse_cuda_emulator PRIVATE -O2)

# An object library, so that its definitions take the place of MPI's own in a program that links it directly.
add_library(lapse_cuda_aware_mpi OBJECT cuda_aware_mpi.cpp)
target_link_libraries(lapse_cuda_aware_mpi PUBLIC lapse_cuda_emulator MPI::MPI_CXX)
target_compile_options(lapse_cuda_aware_mpi PRIVATE -O1)

add_subdirectory(checks)
