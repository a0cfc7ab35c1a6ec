target_sources(lapse_common PRIVATE
  background.cpp growth.cpp)
target_link_libraries(lapse_common PRIVATE GSL::gsl)
