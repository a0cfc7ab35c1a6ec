set(sources density_panel.cpp history_panels.cpp html.cpp page.cpp panels.cpp picture.cpp plot.cpp report.cpp
            run.cpp sky_panels.cpp spectrum_panels.cpp trust.cpp)
target_sources(lapse_analysis PRIVATE ${sources})
target_link_libraries(lapse_analysis PRIVATE PNG::PNG nlohmann_json::nlohmann_json)
# A page takes a moment either way, and text is slow to optimise.
set_source_files_properties(${sources} TARGET_DIRECTORY lapse_analysis
                            PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O1>)

file(READ page.css page_style)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page.css)
configure_file(page_style.hpp.in generated/page_style.hpp @ONLY)
set_source_files_properties(page.cpp TARGET_DIRECTORY lapse_analysis
                            PROPERTIES INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR}/generated)
