lapse_layer(stepping
  bullfrog.cpp schedule.cpp stages.cpp)
