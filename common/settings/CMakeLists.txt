lapse_layer(settings
  assignments.cpp closure.cpp cones.cpp densities.cpp expansion.cpp extensions.cpp foreign_keys.cpp guest.cpp
  input_paths.cpp keys.cpp output_names.cpp restart.cpp settings.cpp species.cpp value.cpp)
