add_library(lapse_common STATIC)
target_link_libraries(lapse_common PUBLIC lapse_options fmt::fmt)
# Bin edges and the random field must round alike on every processor.
target_compile_options(lapse_common PRIVATE -ffp-contract=off)
target_precompile_headers(lapse_common REUSE_FROM lapse_headers)

foreach(part core backend cosmology io settings linear stepping initial output run)
  add_subdirectory(${part})
endforeach()
