# One program offers the example and a probe of every part of the interface. It is built as a user's would be, and again
# for the emulated device.
if(LAPSE_SANITIZE)
  return()
endif()

set(example ${PROJECT_SOURCE_DIR}/examples/scalar_field)
set(sources main.cpp probe.cu ${example}/homogeneous_field.cpp ${example}/scalar_field.cu)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
lapse_add_program(lapse_extended ${sources})
target_link_libraries(lapse_extended PRIVATE lapse_options)
add_subdirectory(emulated)

# extension_test(NAME LABEL PROGRAM SCRIPT ARGS...)
function(extension_test name label program script)
  cuda_test(${name} ${label} ${program} 1 ${CMAKE_COMMAND} -E env PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/app ${ARGN}
            STOCK_LAPSE=$<TARGET_FILE:lapse> ${python} -B ${script})
endfunction()

set(interface ${CMAKE_CURRENT_SOURCE_DIR}/test_interface.py)
extension_test(settings extension lapse_extended ${CMAKE_CURRENT_SOURCE_DIR}/test_settings.py)
# .ci/package runs this one too, against the installed package.
extension_test(extension.theory long lapse_extended ${example}/tests/test_theory.py)
extension_test(extension.convergence long lapse_extended ${CMAKE_CURRENT_SOURCE_DIR}/test_convergence.py)
extension_test(reference extension lapse_extended ${interface} "TARGET=reference double 1 1")
extension_test(cpu.1x1 extension lapse_extended ${interface} "TARGET=cpu single 1 1")
extension_test(cpu.2x1 extension lapse_extended ${interface} "TARGET=cpu double 2 1")
extension_test(extension.cpu.2x2 long lapse_extended ${interface} "TARGET=cpu double 2 2")
extension_test(extension.1x1 cuda-emulated lapse_extended_emulated ${interface} "TARGET=cuda single 1 1")
extension_test(extension.2x2 cuda-emulated lapse_extended_emulated ${interface} "TARGET=cuda double 2 2")
extension_test(extension.1x1 gpu lapse_extended ${interface} "TARGET=cuda single 1 1")
extension_test(extension.2x2 gpu lapse_extended ${interface} "TARGET=cuda double 2 2")

# The released example against today's headers. Unoptimised and without nvcc, it compiles in seconds.
add_executable(lapse_released_example released/main.cpp released/homogeneous_field.cpp released/scalar_field.cu)
set_source_files_properties(released/scalar_field.cu PROPERTIES LANGUAGE CXX)
target_link_libraries(lapse_released_example PRIVATE lapse::lapse)
target_compile_options(lapse_released_example PRIVATE -O0)
extension_test(released extension lapse_released_example ${CMAKE_CURRENT_SOURCE_DIR}/test_released.py)
