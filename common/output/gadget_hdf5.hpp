// Snapshots in the HDF5 layout of Gadget.
#pragma once

#include <filesystem>

#include "common/backend/readout.hpp"
#include "common/output/gadget_tracers.hpp"

namespace lapse {

/// Collective.
void write_gadget_hdf5(const std::filesystem::path& path, Readout& backend, int species, const GadgetTracers& tracers);

}  // namespace lapse
