lapse_layer(initial
  basic_generator.cpp displacement_response.cpp generator.cpp lattice.cpp lattice_force.cpp phases.cpp placement.cpp
  potential_modes.cpp response_choice.cpp thermal_momenta.cpp files/disk_generator.cpp files/relic_generator.cpp
  files/sampled_lattice.cpp lpt/band.cpp lpt/crystal.cpp lpt/lpt_generator.cpp lpt/particles.cpp lpt/slab_transform.cpp
  lpt/sources.cpp)
target_link_libraries(lapse_initial PRIVATE FFTW::double)
