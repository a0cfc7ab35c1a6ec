# What `cmake --install` writes. The folders are fixed, since the program finds its files from its own place.

include(CMakePackageConfigHelpers)
set(package_folder lib/cmake/lapse)

# Libraries outside the system's folders, such as a cluster's modules, are still to be found once installed.
set_target_properties(lapse PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS lapse RUNTIME DESTINATION bin)
if(LAPSE_HAS_CUDA)
  set_target_properties(lapse_cuda PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS lapse_cuda EXPORT lapseTargets LIBRARY DESTINATION lib)
endif()

# The static libraries behind lapse::lapse. Their users need none of the libraries that are headers alone.
include(common/Layers.cmake)
foreach(name ${lapse_layers} analysis app cpu cuda_loader options own_pixels parallel reference validation)
  get_property(links TARGET lapse_${name} PROPERTY INTERFACE_LINK_LIBRARIES)
  foreach(library IN LISTS LAPSE_HEADER_LIBRARIES)
    list(REMOVE_ITEM links $<LINK_ONLY:${library}>)
  endforeach()
  set_target_properties(lapse_${name} PROPERTIES EXPORT_NAME internal_${name} INTERFACE_LINK_LIBRARIES "${links}")
  install(TARGETS lapse_${name} EXPORT lapseTargets ARCHIVE DESTINATION lib/lapse)
endforeach()
install(TARGETS lapse_public EXPORT lapseTargets)
install(EXPORT lapseTargets NAMESPACE lapse:: DESTINATION ${package_folder})

install(DIRECTORY include/lapse DESTINATION include)
install(DIRECTORY data/ DESTINATION share/lapse)
install(FILES scripts/class-requirements.txt DESTINATION share/lapse)
install(DIRECTORY docs DESTINATION share/doc/lapse)
install(DIRECTORY examples DESTINATION share/doc/lapse)
install(FILES README.md DESTINATION share/doc/lapse)
file(READ LICENSE licence)
file(WRITE ${PROJECT_BINARY_DIR}/copyright "${licence}
Those are the terms of lapse's source. The program links libraries under the GNU General Public License, and so may be
passed on only under version 3 or later of that. docs/credits.md lists each library and its terms.
")
install(FILES ${PROJECT_BINARY_DIR}/copyright DESTINATION share/doc/lapse)

configure_package_config_file(cmake/lapseConfig.cmake.in lapseConfig.cmake INSTALL_DESTINATION ${package_folder}
                              NO_SET_AND_CHECK_MACRO)
# The public interface is kept for good, so any newer version will do.
write_basic_package_version_file(lapseConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/lapseConfig.cmake ${PROJECT_BINARY_DIR}/lapseConfigVersion.cmake
              cmake/LinkedLibraries.cmake cmake/Cuda.cmake cmake/Extension.cmake DESTINATION ${package_folder})
