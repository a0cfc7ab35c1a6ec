# The libraries that lapse's own are linked with. lapseConfig.cmake reads this file too, where lapse may be optional,
# so nothing here is an error: lapse_missing lists what was not found.

set(lapse_missing "")
set(lapse_quiet "")
if(lapse_FIND_QUIETLY)
  set(lapse_quiet QUIET)
endif()

# A conda environment's compiler needs that environment's libraries, even where the system has them too.
if(DEFINED ENV{CONDA_PREFIX})
  set(lapse_conda "$ENV{CONDA_PREFIX}")
  cmake_path(IS_PREFIX lapse_conda "${CMAKE_CXX_COMPILER}" NORMALIZE lapse_has_conda_compiler)
  if(lapse_has_conda_compiler)
    list(APPEND CMAKE_PREFIX_PATH "${lapse_conda}")
  endif()
endif()

# A package that has no find module needs QUIET, or its absence draws a long warning.
macro(lapse_find package)
  find_package(${package} ${lapse_quiet} ${ARGN})
  if(NOT ${package}_FOUND)
    list(APPEND lapse_missing ${package})
  endif()
endmacro()

set(MPI_CXX_SKIP_MPICXX ON)
lapse_find(MPI COMPONENTS CXX)
lapse_find(OpenMP COMPONENTS CXX)
lapse_find(HDF5 COMPONENTS C)
lapse_find(Threads)
lapse_find(GSL)
lapse_find(fmt QUIET)
lapse_find(ZLIB)
lapse_find(PNG)
lapse_find(PkgConfig)

# The headers of a parallel HDF5 include mpi.h. MPI's compiler flags stay out, as they can invalidate a precompiled header.
if(HDF5_FOUND AND MPI_FOUND AND (HDF5_IS_PARALLEL OR HDF5_PROVIDES_PARALLEL))
  target_include_directories(HDF5::HDF5 INTERFACE ${MPI_CXX_INCLUDE_DIRS})
  target_compile_definitions(HDF5::HDF5 INTERFACE ${MPI_CXX_COMPILE_DEFINITIONS})
  target_link_libraries(HDF5::HDF5 INTERFACE $<LINK_ONLY:MPI::MPI_CXX>)
endif()

macro(lapse_find_module prefix module)
  if(PkgConfig_FOUND)
    pkg_check_modules(${prefix} ${lapse_quiet} IMPORTED_TARGET ${module})
  endif()
  if(NOT TARGET PkgConfig::${prefix})
    list(APPEND lapse_missing ${module})
  endif()
endmacro()
lapse_find_module(HEALPIX healpix_cxx)
lapse_find_module(CFITSIO cfitsio)

macro(lapse_find_fftw target library)
  find_path(FFTW_INCLUDE_DIR fftw3.h)
  find_library(FFTW_${library}_LIBRARY ${library})
  if(NOT FFTW_INCLUDE_DIR OR NOT FFTW_${library}_LIBRARY)
    list(APPEND lapse_missing ${library})
  elseif(NOT TARGET FFTW::${target})
    add_library(FFTW::${target} UNKNOWN IMPORTED)
    set_target_properties(FFTW::${target} PROPERTIES IMPORTED_LOCATION ${FFTW_${library}_LIBRARY}
                                                     INTERFACE_INCLUDE_DIRECTORIES ${FFTW_INCLUDE_DIR})
  endif()
endmacro()
lapse_find_fftw(double fftw3)
lapse_find_fftw(single fftw3f)
