# Language level, warnings and sanitisers. Every target links lapse_options.

# GCC 11 lacks __builtin_shufflevector.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 12)
  message(FATAL_ERROR "lapse needs GCC 12 or later, and ${CMAKE_CXX_COMPILER} is version ${CMAKE_CXX_COMPILER_VERSION}. "
                      "Name a newer one in CXX and remove ${CMAKE_BINARY_DIR}, which remembers this one. Without root, "
                      "environment.yml provides one: see docs/installing.md.")
endif()

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  if(PROJECT_IS_TOP_LEVEL)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  else()
    # The build type is the other project's to choose, but a lapse that is not optimised is of no use to it.
    string(APPEND CMAKE_CXX_FLAGS " ${CMAKE_CXX_FLAGS_RELEASE}")
  endif()
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

add_library(lapse_options INTERFACE)
target_include_directories(lapse_options INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>
                                                   $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
# Indices are signed, so the sign conversions that Clang adds to -Wconversion would flag every subscript.
target_compile_options(lapse_options INTERFACE
  "$<$<COMPILE_LANGUAGE:CXX>:-Wall;-Wextra;-Wconversion;-Wno-sign-conversion;-Wshadow>")
# The CUDA module links the libraries, and a precompiled header serves only code of its own kind.
target_compile_options(lapse_options INTERFACE $<$<COMPILE_LANGUAGE:CXX>:-fPIC>)
if(LAPSE_WERROR)
  target_compile_options(lapse_options INTERFACE $<$<COMPILE_LANGUAGE:CXX>:-Werror>
                                                 $<$<COMPILE_LANGUAGE:CUDA>:--Werror=all-warnings>)
endif()
# Device code calls constexpr members of std::array and of the decomposition. A call to any other host function is only
# a warning, which may leave a kernel empty, so that warning is always an error.
target_compile_options(lapse_options INTERFACE
  "$<$<COMPILE_LANGUAGE:CUDA>:--expt-relaxed-constexpr;--Werror=cross-execution-space-call>")
if(LAPSE_SANITIZE)
  target_compile_options(lapse_options INTERFACE -fsanitize=address,undefined -fno-sanitize-recover=all
                                                 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  target_link_options(lapse_options INTERFACE -fsanitize=address,undefined)
endif()
