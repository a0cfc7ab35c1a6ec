// Fields on the mesh, from HDF5 files in the layout of the snapshots.
#pragma once

#include "common/backend/fields.hpp"
#include "common/backend/role.hpp"
#include "common/core/diagnostics.hpp"
#include "common/io/input_file.hpp"

namespace lapse {

/// Adds an error unless the file holds n^3 nodes of this many components.
void check_field_file(const InputFile& file, Index n, Index components, Diagnostics& diagnostics);

/// Collective. Reads one component in the back end's subdomain, times `factor`; the result owns the values.
/// Throws InputError if one is not finite.
NodeValues read_field_file(const InputFile& file, const BackendRole& backend, Index component = 0, double factor = 1);

}  // namespace lapse
