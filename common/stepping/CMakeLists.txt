lapse_layer(stepping
  bullfrog.cpp leapfrog.cpp schedule.cpp stages.cpp)
