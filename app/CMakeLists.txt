# Everything but the way to find the CUDA back end, which the emulated program replaces.
add_library(lapse_app STATIC backends.cpp command_line.cpp commands.cpp console.cpp program.cpp)
target_link_libraries(lapse_app PUBLIC lapse_run lapse_analysis lapse_cpu lapse_reference lapse_validation PRIVATE CLI11::CLI11)
# None of the run time is spent here, and CLI11 is slow to optimise.
target_compile_options(lapse_app PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)

add_executable(lapse main.cpp short_spin.cpp)
target_link_libraries(lapse PRIVATE lapse_app lapse_cuda_loader)
if(LAPSE_HAS_CUDA)
  add_dependencies(lapse lapse_cuda)
endif()
target_precompile_headers(lapse_app REUSE_FROM lapse_headers)
