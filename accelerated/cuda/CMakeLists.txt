add_library(lapse_cuda_loader STATIC loader.cpp)
target_link_libraries(lapse_cuda_loader PUBLIC lapse_parallel PRIVATE ${CMAKE_DL_LIBS})

set(core context.cpp fft_plan.cpp mesh.cu messenger.cpp readers.cu runtime.cpp species.cu spectrum.cu transform.cu)
set(top backend_double.cu backend_single.cu driver.cpp probe.cu)
# The tests compile the same files for the emulated device.
set(all ${core} ${top})
list(TRANSFORM all PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/)
set_property(GLOBAL PROPERTY LAPSE_CUDA_SOURCES ${all})
if(NOT LAPSE_HAS_CUDA)
  return()
endif()

add_library(lapse_cuda_core STATIC ${core})
target_link_libraries(lapse_cuda_core PUBLIC lapse_parallel CUDA::cufft CUDA::cudart_static)
set_target_properties(lapse_cuda_core PROPERTIES POSITION_INDEPENDENT_CODE ON)

add_library(lapse_cuda MODULE ${top})
target_link_libraries(lapse_cuda PRIVATE lapse_cuda_core)
target_link_options(lapse_cuda PRIVATE LINKER:--no-undefined)
set_target_properties(lapse_cuda PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib LINKER_LANGUAGE CXX)

if(LAPSE_WERROR)
  # These hold the kernels of a single-precision step, where ptxas may spill no register.
  set_source_files_properties(backend_single.cu mesh.cu species.cu transform.cu PROPERTIES
                              COMPILE_OPTIONS "-Xptxas=--warn-on-spills,--warning-as-error")
endif()
