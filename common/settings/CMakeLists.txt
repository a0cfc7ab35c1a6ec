lapse_layer(settings
  assignments.cpp cones.cpp densities.cpp expansion.cpp extension_background.cpp extension_instance.cpp extensions.cpp
  foreign_keys.cpp input_paths.cpp keys.cpp output_names.cpp restart.cpp settings.cpp species.cpp value.cpp)
