lapse_layer(initial
  basic_generator.cpp generator.cpp kernel.cpp kernel_choice.cpp lattice.cpp phases.cpp potential_modes.cpp
  thermal_momenta.cpp files/disk_generator.cpp files/relic_generator.cpp lpt/band.cpp lpt/crystal.cpp
  lpt/lpt_generator.cpp lpt/particles.cpp lpt/slab_transform.cpp lpt/sources.cpp)
target_link_libraries(lapse_initial PRIVATE FFTW::double)
