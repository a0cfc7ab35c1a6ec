// Snapshots in the HDF5 layout of Gadget.
#pragma once

#include <filesystem>

#include "common/backend/backend.hpp"
#include "common/io/gadget_format.hpp"

namespace lapse {

/// Collective.
void write_gadget_hdf5(const std::filesystem::path& path, Backend& backend, int species,
                       const GadgetSnapshot& snapshot);

}  // namespace lapse
