add_library(lapse_reference STATIC einstein.cpp extension_meshes.cpp flows.cpp fourier.cpp geodesics.cpp mesh.cpp
                                   particles.cpp readings.cpp reference.cpp state.cpp waves.cpp)
target_link_libraries(lapse_reference PUBLIC lapse_backend PRIVATE Eigen3::Eigen FFTW::double)
target_precompile_headers(lapse_reference PRIVATE <Eigen/Core> <complex> <filesystem> <functional> <map> <optional>)
