lapse_layer(core
  amounts.cpp findings.cpp installation.cpp numerics.cpp progress.cpp stage_clock.cpp team.cpp text_file.cpp
  together.cpp version.cpp words.cpp)
find_package(Iconv REQUIRED)
target_link_libraries(lapse_core PRIVATE GSL::gsl ${Iconv_LIBRARIES})
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS LAPSE_VERSION="${PROJECT_VERSION}")
