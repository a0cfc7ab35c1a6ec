target_sources(lapse_common PRIVATE
  bullfrog.cpp schedule.cpp stages.cpp)
