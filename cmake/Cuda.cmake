# The CUDA back end is built wherever a toolkit of version 12 or later works. Sets LAPSE_HAS_CUDA.
# lapseConfig.cmake reads this file too, and names the GPUs that the installed module is for.

set(LAPSE_HAS_CUDA OFF CACHE INTERNAL "")
if(NOT LAPSE_CUDA)
  return()
endif()

function(lapse_warn_without_cuda reason)
  message(WARNING "Building without the CUDA back end (-DLAPSE_CUDA=OFF silences this): ${reason}")
endfunction()

# Sets `problem` if nvcc is too old or cannot compile C++20 with this host compiler. `nvcc` may include flags.
function(lapse_try_nvcc nvcc host problem)
  set(${problem} "" PARENT_SCOPE)
  list(GET nvcc 0 program)
  execute_process(COMMAND ${nvcc} --version OUTPUT_VARIABLE output ERROR_QUIET)
  if(NOT output MATCHES "release ([0-9]+\\.[0-9]+)")
    set(${problem} "${program} does not run, or is not nvcc." PARENT_SCOPE)
    return()
  endif()
  set(version ${CMAKE_MATCH_1})
  if(version VERSION_LESS 12)
    set(${problem} "${program} is version ${version}, and lapse needs 12.0 or later." PARENT_SCOPE)
    return()
  endif()

  set(probe ${CMAKE_BINARY_DIR}/CMakeFiles/lapse_probe.cu)
  file(WRITE ${probe} "#include <span>\n__global__ void probe() {}\n")
  separate_arguments(flags NATIVE_COMMAND "$ENV{CUDAFLAGS} ${CMAKE_CUDA_FLAGS}")
  execute_process(COMMAND ${nvcc} -ccbin ${host} ${flags} -std=c++20 -c ${probe} -o ${probe}.o
                  RESULT_VARIABLE status OUTPUT_VARIABLE output ERROR_VARIABLE output)
  if(NOT status EQUAL 0)
    string(REGEX MATCH "[^\n]*(error|fatal)[^\n]*" first_error "${output}")
    if(NOT first_error)
      string(STRIP "${output}" first_error)
    endif()
    set(${problem} "${program} ${version} fails with the host compiler ${host}:\n  ${first_error}\n\
Choose a C++ compiler that this nvcc supports, or another nvcc with -DCMAKE_CUDA_COMPILER." PARENT_SCOPE)
  endif()
endfunction()

# Chooses nvcc and its host compiler. Unlike check_language, it caches only a success, so the next configuration finds
# a toolkit that has been installed or loaded since.
function(lapse_choose_nvcc problem)
  if(CMAKE_CUDA_COMPILER)
    set(nvcc ${CMAKE_CUDA_COMPILER})
  elseif(NOT "$ENV{CUDACXX}" STREQUAL "")
    get_filename_component(nvcc "$ENV{CUDACXX}" PROGRAM PROGRAM_ARGS arguments)
    if(NOT nvcc)
      set(nvcc "$ENV{CUDACXX}")
    endif()
    separate_arguments(arguments NATIVE_COMMAND "${arguments}")
    list(APPEND nvcc ${arguments})
  else()
    find_program(lapse_nvcc nvcc HINTS ${CUDAToolkit_ROOT} ENV CUDAToolkit_ROOT
                 PATHS ENV CUDA_PATH ENV CUDA_HOME /usr/local/cuda PATH_SUFFIXES bin NO_CACHE)
    set(nvcc ${lapse_nvcc})
  endif()
  if(NOT nvcc)
    set(${problem} "nvcc was not found. Put it on the PATH, or name it in CUDACXX." PARENT_SCOPE)
    return()
  endif()

  if(NOT "$ENV{CUDAHOSTCXX}" STREQUAL "")
    set(host "$ENV{CUDAHOSTCXX}")
  elseif(CMAKE_CUDA_HOST_COMPILER)
    set(host ${CMAKE_CUDA_HOST_COMPILER})
  else()
    set(host ${CMAKE_CXX_COMPILER})
  endif()

  lapse_try_nvcc("${nvcc}" "${host}" failure)
  set(${problem} "${failure}" PARENT_SCOPE)
  if(NOT failure)
    set(CMAKE_CUDA_COMPILER ${nvcc} CACHE FILEPATH "CUDA compiler" FORCE)
    set(CMAKE_CUDA_HOST_COMPILER ${host} CACHE FILEPATH "The compiler of nvcc's host code" FORCE)
    set(LAPSE_NVCC_WORKS ON CACHE INTERNAL "")
  endif()
endfunction()

# Another project that has enabled CUDA has chosen both.
if(NOT CMAKE_CUDA_COMPILER_LOADED AND NOT LAPSE_NVCC_WORKS)
  lapse_choose_nvcc(lapse_cuda_problem)
  if(lapse_cuda_problem)
    lapse_warn_without_cuda("${lapse_cuda_problem}")
    return()
  endif()
endif()

# A language holds only in the folder that enables it and below, so a project that fetches lapse needs this too.
macro(lapse_enable_cuda)
  enable_language(CUDA)
  if(CMAKE_VERSION VERSION_LESS 3.25.2) # which taught CMake this flag
    set(CMAKE_CUDA20_STANDARD_COMPILE_OPTION -std=c++20)
    set(CMAKE_CUDA20_EXTENSION_COMPILE_OPTION -std=c++20)
  endif()
endmacro()

# Our default depends on nvcc's version, which enable_language finds, and it sets a default of its own.
set(lapse_chosen_architectures "${CMAKE_CUDA_ARCHITECTURES}")
lapse_enable_cuda()
if(lapse_chosen_architectures STREQUAL "")
  if(NOT lapse_cuda_architectures)
    set(lapse_cuda_architectures 75-real 80-real 90 100-real 120-real)
  endif()
  if(CMAKE_CUDA_COMPILER_VERSION VERSION_LESS 12.8) # the first that knows Blackwell
    list(FILTER lapse_cuda_architectures EXCLUDE REGEX "^1[0-9][0-9]")
  endif()
  set(CMAKE_CUDA_ARCHITECTURES ${lapse_cuda_architectures} CACHE STRING
      "GPU generations to compile for; those without -real include PTX" FORCE)
endif()

find_package(CUDAToolkit 12 QUIET)
if(NOT CUDAToolkit_FOUND OR NOT TARGET CUDA::cufft)
  lapse_warn_without_cuda("${CMAKE_CUDA_COMPILER} is not part of a toolkit of version 12 or later with cuFFT.")
  return()
endif()
set(CMAKE_CUDA_STANDARD 20)
set(LAPSE_HAS_CUDA ON CACHE INTERNAL "")
