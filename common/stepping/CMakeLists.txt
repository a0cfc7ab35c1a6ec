lapse_layer(stepping
  bullfrog.cpp leapfrog.cpp schedule.cpp second_order.cpp stages.cpp)
