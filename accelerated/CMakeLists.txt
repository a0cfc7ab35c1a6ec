add_library(lapse_parallel STATIC parallel/mpi_communicator.cpp parallel/decomposition.cpp parallel/downgrade.cpp
                                  parallel/mpi_file.cpp parallel/threads.cpp parallel/mpi_session.cpp)
target_link_libraries(lapse_parallel PUBLIC lapse_backend PRIVATE MPI::MPI_CXX OpenMP::OpenMP_CXX ZLIB::ZLIB ${CMAKE_DL_LIBS})

add_library(lapse_cpu STATIC
  cpu/buffer.cpp cpu/column_transform.cpp cpu/cpu.cpp cpu/engine.cpp cpu/ghost_exchange.cpp cpu/instruction_set.cpp
  cpu/line_transform.cpp cpu/mesh.cpp cpu/particle_list.cpp cpu/plane_transform.cpp cpu/species.cpp cpu/tiling.cpp)
target_link_libraries(lapse_cpu PUBLIC lapse_parallel PRIVATE FFTW::single FFTW::double)
# Packs wider than the target's registers are split by the compiler, and never cross between libraries.
target_compile_options(lapse_cpu PUBLIC -Wno-psabi)
target_precompile_headers(lapse_cpu REUSE_FROM lapse_headers)

# lapse_kernels(TARGET SET BYTES REAL FLAGS...): the kernels for one instruction set and precision. They are optimised
# in every build type, because loops/kernels.cpp relies on inlining.
function(lapse_kernels target set vector_bytes real)
  add_library(${target} OBJECT ${PROJECT_SOURCE_DIR}/accelerated/cpu/loops/kernels.cpp)
  target_link_libraries(${target} PRIVATE lapse_backend)
  target_compile_definitions(${target} PRIVATE LAPSE_INSTRUCTION_SET=${set} LAPSE_VECTOR_BYTES=${vector_bytes}
                                               LAPSE_REAL=${real})
  target_compile_options(${target} PRIVATE $<$<NOT:$<BOOL:${LAPSE_SANITIZE}>>:-O3> -fno-math-errno -ffp-contract=fast
                                           -Wno-psabi ${ARGN})
endfunction()

function(lapse_instruction_set set vector_bytes)
  foreach(real float double)
    lapse_kernels(lapse_kernels_${set}_${real} ${set} ${vector_bytes} ${real} ${ARGN})
    target_sources(lapse_cpu PRIVATE $<TARGET_OBJECTS:lapse_kernels_${set}_${real}>)
  endforeach()
endfunction()

lapse_instruction_set(baseline 16)
# One set alone is safe without flattening, which with sanitisers takes minutes to compile.
if(NOT LAPSE_WIDE_KERNELS)
  target_compile_definitions(lapse_cpu PUBLIC LAPSE_BASELINE_ONLY)
  target_compile_definitions(lapse_kernels_baseline_float PRIVATE LAPSE_BASELINE_ONLY)
  target_compile_definitions(lapse_kernels_baseline_double PRIVATE LAPSE_BASELINE_ONLY)
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64|amd64")
  lapse_instruction_set(avx2 32 -mavx2 -mfma -mno-avx256-split-unaligned-load -mno-avx256-split-unaligned-store)
  lapse_instruction_set(avx512 64 -mavx2 -mfma -mavx512f -mavx512vl -mavx512dq -mavx512bw)
endif()

add_subdirectory(cuda)
