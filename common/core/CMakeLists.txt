target_sources(lapse_common PRIVATE
  amounts.cpp findings.cpp installation.cpp numerics.cpp progress.cpp stage_clock.cpp team.cpp text_file.cpp
  together.cpp version.cpp words.cpp)
find_package(Iconv REQUIRED)
target_link_libraries(lapse_common PRIVATE GSL::gsl ${Iconv_LIBRARIES})
set_source_files_properties(version.cpp TARGET_DIRECTORY lapse_common
                            PROPERTIES COMPILE_DEFINITIONS LAPSE_VERSION="${PROJECT_VERSION}")
