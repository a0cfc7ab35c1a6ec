lapse_layer(io
  field_file.cpp files.cpp gadget_binary.cpp gadget_format.cpp hdf5_frame.cpp hdf5_object.cpp hdf5_particles.cpp
  particle_files.cpp particle_part.cpp particle_template.cpp)
target_link_libraries(lapse_io PRIVATE HDF5::HDF5)
