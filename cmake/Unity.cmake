# Most of a file's compile time goes into templates that its neighbours instantiate too, so with LAPSE_UNITY each folder
# of these libraries is compiled as one file. Private names must therefore be distinct within a folder.

include(common/Layers.cmake)
foreach(library IN LISTS lapse_layers ITEMS analysis reference parallel cpu)
  set(target lapse_${library})
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  get_target_property(home ${target} SOURCE_DIR)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${home} NORMALIZE)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} TARGET_DIRECTORY ${target} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endforeach()
