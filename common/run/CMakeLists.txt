lapse_layer(run
  extension_host.cpp extreme_warnings.cpp job.cpp lattice_warnings.cpp memory.cpp plan.cpp simulation.cpp
  speed_watch.cpp timing.cpp vector_warnings.cpp checkpoint/container.cpp checkpoint/contents.cpp
  checkpoint/requests.cpp checkpoint/store.cpp)
target_link_libraries(lapse_run PRIVATE ZLIB::ZLIB nlohmann_json::nlohmann_json)
