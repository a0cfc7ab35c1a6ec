#include "common/output/snapshots.hpp"

#include <fmt/format.h>

#include <cmath>

#include "common/core/errors.hpp"
#include "common/io/byte_writer.hpp"
#include "common/output/gadget_hdf5.hpp"
#include "common/output/gadget_snapshots.hpp"
#include "common/output/hdf5_snapshots.hpp"
#include "common/output/paths.hpp"

namespace lapse {
namespace {

struct FieldKind {
  Output output;
  std::string_view suffix;
  Quantity quantity;
};

constexpr std::array<FieldKind, 10> field_kinds = {{
    {Output::phi, "phi.h5", Quantity::phi},
    {Output::chi, "chi.h5", Quantity::chi},
    {Output::B, "B.h5", Quantity::B},
    {Output::hij, "hij.h5", Quantity::hij},
    {Output::psiN, "psiN.h5", Quantity::psiN},
    {Output::T00, "T00.h5", Quantity::T00},
    {Output::rhoN, "rhoN.h5", Quantity::rhoN},
    {Output::Tij, "Tij.h5", Quantity::Tij},
    {Output::p, "p.h5", Quantity::p},
    {Output::v, "v.h5", Quantity::v},
}};

bool writes_gadget(const OutputSettings& output) {
  return output.snapshots.contains(Output::gadget2) || output.snapshots.contains(Output::multi_gadget2);
}

Index divide_up(Index count, Index divisor) { return count / divisor + (count % divisor != 0 ? 1 : 0); }

Index tracers(const SpeciesInfo& species, const SpeciesSettings& settings) {
  return settings.tracer_factor == 0 ? 0 : divide_up(species.count, settings.tracer_factor);
}

void write_gadget_files(const std::filesystem::path& path, Readout& backend, int species, const GadgetTracers& kept,
                        const OutputSettings& output, int slabs) {
  if (!output.snapshots.contains(Output::multi_gadget2)) {
    write_gadget(path, backend, species, kept);
  } else if (slabs > 0) {
    write_gadget_slabs(path, backend, species, kept, slabs);
  } else {
    write_gadget_per_rank(path, backend, species, kept);
  }
}

}  // namespace

void write_snapshot(Readout& backend, const Settings& settings, const std::vector<SpeciesInfo>& species, int slabs,
                    const SnapshotTime& time) {
  const OutputSettings& output = settings.output;
  for (const FieldKind& kind : field_kinds) {
    if (!output.snapshots.contains(kind.output)) continue;
    const bool evolved = kind.output == Output::hij && settings.tensor_evolution;
    write_field(snapshot_path(output, time.number, kind.suffix), backend,
                evolved ? Quantity::hij_evolved : kind.quantity, settings, time.a, time.lag);
  }
  for (int i = 0; i < std::ssize(species); ++i) {
    const auto& [tag, count, mass] = species[i];
    if (count == 0) continue;
    if (output.snapshots.contains(Output::pcls)) {
      write_particles(snapshot_path(output, time.number, tag + ".h5"), backend, i, mass, settings, time.a, time.lag);
    }
    if (settings.species[i].tracer_factor == 0) continue;
    const GadgetSnapshot snapshot{settings.cosmology, settings.box_size, mass, settings.species[i].tracer_factor,
                                  time.redshift};
    const GadgetTracers kept{snapshot, time.a, time.hubble, time.lag};
    if (writes_gadget(output))
      write_gadget_files(snapshot_path(output, time.number, tag), backend, i, kept, output, slabs);
    if (output.snapshots.contains(Output::gadget_hdf5)) {
      write_gadget_hdf5(snapshot_path(output, time.number, tag + ".hdf5"), backend, i, kept);
    }
  }
}

double snapshot_bytes(const Settings& settings, const std::vector<SpeciesInfo>& species, Precision precision) {
  const OutputSettings& output = settings.output;
  const auto real = static_cast<double>(bytes_per_real(precision));
  const double nodes = std::pow(static_cast<double>(settings.n) / static_cast<double>(output.downgrade), 3);
  double bytes = nodes * real * static_cast<double>(output.extension_snapshots.size());
  for (const FieldKind& kind : field_kinds) {
    if (output.snapshots.contains(kind.output)) bytes += nodes * component_count(kind.quantity) * real;
  }
  const int gadget_files = (writes_gadget(output) ? 1 : 0) + (output.snapshots.contains(Output::gadget_hdf5) ? 1 : 0);
  for (std::size_t s = 0; s < species.size(); ++s) {
    if (output.snapshots.contains(Output::pcls))
      bytes += static_cast<double>(species[s].count) * (sizeof(Index) + 6 * real);
    bytes += static_cast<double>(gadget_files * tracers(species[s], settings.species[s])) *
             (2 * GadgetLayout::vector + GadgetLayout::id);
  }
  return bytes;
}

void check_gadget_capacity(const Settings& settings, const std::vector<SpeciesInfo>& species, int pieces) {
  const OutputSettings& output = settings.output;
  if (!writes_gadget(output) || output.snapshot_redshifts.empty()) return;
  const bool split = output.snapshots.contains(Output::multi_gadget2);
  for (std::size_t s = 0; s < species.size(); ++s) {
    const Index per_file = divide_up(tracers(species[s], settings.species[s]), split ? pieces : 1);
    if (per_file <= gadget_capacity) continue;
    throw InputError(
        fmt::format("snapshot outputs: a Gadget-2 file holds at most {} particles, and one would have {}; {}, or raise "
                    "tracer factor",
                    gadget_capacity, per_file, split ? "use more ranks or a larger -m" : "use multi-Gadget2"));
  }
}

}  // namespace lapse
