lapse_layer(linear
  class_cache.cpp class_parameters.cpp class_process.cpp class_results.cpp class_tables.cpp dust_mode.cpp
  linear_species.cpp matter_amplitude.cpp nonlinear_boost.cpp random_field.cpp random_stream.cpp table.cpp
  table_checks.cpp transfer_amplitudes.cpp)

# The programs that call CLASS are built in, so that lapse needs no file beside it.
set(requirements ${PROJECT_SOURCE_DIR}/scripts/class-requirements.txt)
file(READ call_class.py class_program)
file(READ call_hmcode.py hmcode_program)
file(STRINGS ${requirements} class_requirement REGEX "^classy==")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS call_class.py call_hmcode.py ${requirements})
configure_file(class_program.hpp.in generated/class_program.hpp @ONLY)
set_source_files_properties(class_process.cpp PROPERTIES INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR}/generated)
