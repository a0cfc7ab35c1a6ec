// Gadget-2 snapshots, whole or in pieces. All calls are collective, and throw CollectiveError if a file would hold more
// particles than the format allows.
#pragma once

#include <filesystem>

#include "common/io/gadget_format.hpp"

namespace lapse {

void write_gadget(const std::filesystem::path& path, Backend& backend, int species, const GadgetSnapshot& snapshot);

/// The files <path>.0 to <path>.<slabs - 1>, by slab in y before the particles are moved.
void write_gadget_slabs(const std::filesystem::path& path, Backend& backend, int species,
                        const GadgetSnapshot& snapshot, int slabs);

/// The files <path>.<rank>.
void write_gadget_per_rank(const std::filesystem::path& path, Backend& backend, int species,
                           const GadgetSnapshot& snapshot);

}  // namespace lapse
