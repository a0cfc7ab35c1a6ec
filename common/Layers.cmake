# The layers of common/, lowest row first. A layer may include only those in lower rows, which the test `layers` checks.

set(lapse_layer_rows core "backend cosmology" io settings "linear stepping" "initial output" run)
string(REPLACE " " ";" lapse_layers "${lapse_layer_rows}")

function(lapse_layers_below name result)
  set(below "")
  foreach(row IN LISTS lapse_layer_rows)
    separate_arguments(row)
    if(name IN_LIST row)
      set(${result} ${below} PARENT_SCOPE)
      return()
    endif()
    list(APPEND below ${row})
  endforeach()
  message(FATAL_ERROR "common/${name} is in no row of common/Layers.cmake")
endfunction()
