# Each folder is a layer and a library. Layers.cmake says which may use which.

include(Layers.cmake)

# lapse_layer(NAME SOURCES...): the library lapse_NAME, linked with the layers below it.
function(lapse_layer name)
  add_library(lapse_${name} STATIC ${ARGN})
  lapse_layers_below(${name} below)
  list(TRANSFORM below PREPEND lapse_)
  target_link_libraries(lapse_${name} PUBLIC ${below} lapse_options fmt::fmt)
  # Bin edges and the random field must round alike on every processor.
  target_compile_options(lapse_${name} PRIVATE -ffp-contract=off)
  target_precompile_headers(lapse_${name} REUSE_FROM lapse_headers)
endfunction()

foreach(layer IN LISTS lapse_layers)
  add_subdirectory(${layer})
endforeach()
