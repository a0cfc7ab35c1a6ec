target_sources(
  lapse_analysis
  PRIVATE binary_file.cpp cap.cpp catalogue.cpp catalogue_file.cpp fits_map.cpp lccat.cpp lcmap.cpp
          options.cpp cone_particles.cpp past_cone.cpp rays.cpp raytrace.cpp ring_laplacian.cpp shell_files.cpp
          shell_metric.cpp stencils.cpp timeline.cpp tools.cpp)
# Not HEALPix's imported target, whose -fopenmp would make the precompiled header unfit.
target_include_directories(lapse_analysis SYSTEM PUBLIC "$<BUILD_INTERFACE:${HEALPIX_INCLUDE_DIRS}>")
target_link_libraries(lapse_analysis PRIVATE $<LINK_ONLY:PkgConfig::HEALPIX> PkgConfig::CFITSIO GSL::gsl)
