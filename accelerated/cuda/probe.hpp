// Finds out whether a device can run the kernels of this build.
#pragma once

namespace lapse::cuda {

/// Runs an empty kernel on the current device. Throws std::runtime_error if the build has no code for the device, or
/// only PTX that is too new for the driver.
void run_probe_kernel();

}  // namespace lapse::cuda
