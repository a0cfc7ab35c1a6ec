// All the files of one snapshot.
#pragma once

#include <vector>

#include "common/backend/readout.hpp"
#include "common/settings/settings.hpp"
#include "common/stepping/momentum_lag.hpp"

namespace lapse {

/// A snapshot's index in the list, its redshift, and the cycle that it is taken from.
struct SnapshotTime {
  int number = 0;
  double redshift = 0;
  double a = 1;
  double hubble = 1;
  MomentumLag lag{};
};

/// Collective. multi-Gadget2 is cut into `slabs` files along y or, if that is 0, into one for each rank.
void write_snapshot(Readout& backend, const Settings& settings, const std::vector<SpeciesInfo>& species, int slabs,
                    const SnapshotTime& time);

/// The size of one snapshot on disk, without the headers.
double snapshot_bytes(const Settings& settings, const std::vector<SpeciesInfo>& species, Precision precision);

/// Throws InputError if a Gadget-2 file is bound to hold too many particles, multi-Gadget2 being cut into `pieces`.
void check_gadget_capacity(const Settings& settings, const std::vector<SpeciesInfo>& species, int pieces);

}  // namespace lapse
