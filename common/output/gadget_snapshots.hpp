// Gadget-2 snapshots, whole or in pieces. All calls are collective, and throw CollectiveError if a file would hold more
// particles than the format allows.
#pragma once

#include <filesystem>

#include "common/backend/readout.hpp"
#include "common/output/gadget_tracers.hpp"

namespace lapse {

void write_gadget(const std::filesystem::path& path, Readout& backend, int species, const GadgetTracers& tracers);

/// The files <path>.0 to <path>.<slabs - 1>, by slab in y before the particles are moved.
void write_gadget_slabs(const std::filesystem::path& path, Readout& backend, int species, const GadgetTracers& tracers,
                        int slabs);

/// The files <path>.<rank>.
void write_gadget_per_rank(const std::filesystem::path& path, Readout& backend, int species,
                           const GadgetTracers& tracers);

}  // namespace lapse
