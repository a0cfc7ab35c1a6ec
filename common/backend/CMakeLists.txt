target_sources(lapse_common PRIVATE
  spectrum_bins.cpp)
