lapse_layer(cosmology
  background.cpp growth.cpp)
target_link_libraries(lapse_cosmology PRIVATE GSL::gsl)
