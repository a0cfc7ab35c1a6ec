lapse_layer(backend
  spectrum_bins.cpp)
