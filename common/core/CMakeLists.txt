lapse_layer(core
  amounts.cpp collective_try.cpp communicator.cpp diagnostics.cpp installation.cpp numerics.cpp progress.cpp
  stage_clock.cpp text_file.cpp version.cpp words.cpp)
find_package(Iconv REQUIRED)
target_link_libraries(lapse_core PRIVATE GSL::gsl ${Iconv_LIBRARIES})
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS LAPSE_VERSION="${PROJECT_VERSION}")
