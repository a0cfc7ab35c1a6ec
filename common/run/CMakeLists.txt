lapse_layer(run
  cycle.cpp extension_host.cpp memory.cpp plan.cpp recorder.cpp simulation.cpp timing.cpp checkpoint/container.cpp
  checkpoint/contents.cpp checkpoint/requests.cpp checkpoint/store.cpp)
target_link_libraries(lapse_run PRIVATE ZLIB::ZLIB nlohmann_json::nlohmann_json)
