lapse_layer(output
  gadget_hdf5.cpp gadget_snapshots.cpp gadget_tracers.cpp hdf5_snapshots.cpp paths.cpp reach.cpp requested_spectra.cpp
  snapshots.cpp spectra.cpp tables.cpp theory.cpp writers.cpp lightcone/cone.cpp lightcone/cone_format.cpp
  lightcone/crossing_finder.cpp lightcone/file_queue.cpp lightcone/gadget_files.cpp lightcone/info_files.cpp
  lightcone/light_cones.cpp lightcone/map_layout.cpp lightcone/metric_shells.cpp lightcone/particle_cone.cpp
  lightcone/recorded_images.cpp lightcone/replicas.cpp lightcone/restart_state.cpp)

# HEALPix brings compiler flags that the rest of common/ is not to have.
add_library(lapse_own_pixels OBJECT lightcone/own_pixels.cpp)
target_link_libraries(lapse_own_pixels PRIVATE lapse_options PkgConfig::HEALPIX)
# All ranks must round a pixel's position alike.
target_compile_options(lapse_own_pixels PRIVATE -ffp-contract=off)
target_link_libraries(lapse_output PRIVATE lapse_own_pixels Threads::Threads)
