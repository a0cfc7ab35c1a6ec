#include "common/output/gadget_hdf5.hpp"

#include <algorithm>
#include <array>

#include "common/core/collective_try.hpp"
#include "common/io/files.hpp"
#include "common/io/hdf5_object.hpp"
#include "common/io/particle_part.hpp"

namespace lapse {
namespace {

using enum Hdf5Type;

constexpr double length_in_cm = gadget_megaparsec / kpc_per_mpc;

/// Where the positions, velocities and IDs begin in the file.
using Gaps = std::array<Index, 3>;

/// A list over Gadget's particle types.
std::vector<double> as_type_one(double value) { return {0, value, 0, 0, 0, 0}; }

void add_header(Hdf5Object& file, const GadgetSnapshot& snapshot, Index total) {
  const GadgetHeader values = gadget_header(snapshot, total, total, 1);
  Hdf5Object header = file.add_group("Header");
  header.add_attribute("NumPart_ThisFile", uint64, as_type_one(static_cast<double>(total)));
  header.add_attribute("NumPart_Total", uint32, as_type_one(values.total_low[1]));
  header.add_attribute("NumPart_Total_HighWord", uint32, as_type_one(values.total_high[1]));
  header.add_attribute("MassTable", float64, as_type_one(values.mass[1]));
  header.add_attribute("NumFilesPerSnapshot", int32, {1});
  for (const auto& [name, value] : {std::pair{"Time", values.a},
                                    {"Redshift", values.redshift},
                                    {"BoxSize", values.box_size},
                                    {"Omega0", values.omega_matter},
                                    {"OmegaLambda", values.omega_lambda},
                                    {"HubbleParam", values.h},
                                    {"UnitLength_in_cm", length_in_cm},
                                    {"UnitMass_in_g", gadget_mass},
                                    {"UnitVelocity_in_cm_per_s", gadget_velocity}}) {
    header.add_attribute(name, float64, {value});
  }
  for (const char* flag : {"Flag_Sfr", "Flag_Cooling", "Flag_Feedback", "Flag_StellarAge", "Flag_Metals",
                           "Flag_Entropy_ICs", "Flag_DoublePrecision"}) {
    header.add_attribute(flag, int32, {0});
  }
}

/// In physical cgs units a value is the stored one times to_cgs a^a_scaling h^h_scaling.
void add_scaling(Hdf5Object& dataset, double to_cgs, double a_scaling, double h_scaling) {
  dataset.add_attribute("to_cgs", float64, {to_cgs});
  dataset.add_attribute("a_scaling", float64, {a_scaling});
  dataset.add_attribute("h_scaling", float64, {h_scaling});
}

Gaps add_datasets(Hdf5Object& file, Index total) {
  Hdf5Object group = file.add_group("PartType1");
  Hdf5Object positions = group.add_dataset("Coordinates", float32, {total, 3});
  Hdf5Object velocities = group.add_dataset("Velocities", float32, {total, 3});
  const Hdf5Object ids = group.add_dataset("ParticleIDs", uint64, {total});
  add_scaling(positions, length_in_cm, 1, -1);
  add_scaling(velocities, gadget_velocity, 0.5, 0);
  return total > 0 ? Gaps{positions.offset(), velocities.offset(), ids.offset()} : Gaps{};
}

}  // namespace

// Rank 0 leaves gaps in the file, and all ranks fill them side by side.
void write_gadget_hdf5(const std::filesystem::path& path, Readout& backend, int species, const GadgetTracers& tracers) {
  const GadgetSnapshot& snapshot = tracers.snapshot;
  const Communicator& comm = backend.comm();
  const auto is_kept = [&](const Particle& particle) { return tracers.keeps(particle); };
  std::array<Index, 1> below{0};
  backend.read_particles(species, false,
                         [&](auto particles, auto) { below[0] += std::ranges::count_if(particles, is_kept); });
  std::array<Index, 1> total = below;
  comm.exclusive_sum(below);
  comm.sum(total);

  PendingFile pending(path, comm);
  Gaps gaps{};
  on_first_rank(comm, [&] {
    Hdf5Object::create(pending.path(), 1 / (1 + snapshot.redshift), snapshot.box_size, [&](Hdf5Object& file) {
      add_header(file, snapshot, total[0]);
      gaps = add_datasets(file, total[0]);
    });
  });
  comm.sum(gaps);

  comm.fill(pending.path(), [&](SharedFile& file) {
    GadgetArrayWriter writer(file, gaps, below[0]);
    backend.read_particles(species, true, [&](auto particles, auto potentials) {
      for (std::size_t i = 0; i < particles.size(); ++i) {
        if (is_kept(particles[i])) writer.add(tracers.convert(particles[i], potentials[i]));
      }
    });
    writer.flush();
  });
  pending.publish();
}

}  // namespace lapse
