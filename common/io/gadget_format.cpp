#include "common/io/gadget_format.hpp"

#include <cmath>

namespace lapse {

GadgetHeader gadget_header(const GadgetSnapshot& snapshot, Index count, Index total, int files) {
  GadgetHeader header;
  header.count[1] = static_cast<std::uint32_t>(count);
  header.total_low[1] = static_cast<std::uint32_t>(total);
  header.total_high[1] = static_cast<std::uint32_t>(total >> 32);
  header.files = files;
  header.mass[1] = static_cast<double>(snapshot.tracer_factor) * critical_density * std::pow(snapshot.box_size, 3) *
                   snapshot.particle_mass;
  header.a = 1 / (1 + snapshot.redshift);
  header.redshift = snapshot.redshift;
  header.box_size = kpc_per_mpc * snapshot.box_size;
  header.omega_matter = snapshot.cosmology.matter();
  header.omega_lambda = snapshot.cosmology.lambda();
  header.h = snapshot.cosmology.h;
  return header;
}

void write_gadget_frame(SharedFile& file, const GadgetHeader& header) {
  const GadgetLayout layout{.count = header.count[1]};
  const auto mark = [&](Index payload, Index bytes) {
    const std::array marker{static_cast<std::uint32_t>(bytes)};
    file.write_at(payload - GadgetLayout::marker, std::as_bytes(std::span(marker)));
    file.write_at(payload + bytes, std::as_bytes(std::span(marker)));
  };
  file.write_at(layout.header, std::as_bytes(std::span(&header, 1)));
  mark(layout.header, sizeof header);
  mark(layout.positions, layout.count * GadgetLayout::vector);
  mark(layout.velocities, layout.count * GadgetLayout::vector);
  mark(layout.ids, layout.count * GadgetLayout::id);
}

void write_gadget_particles(SharedFile& file, const GadgetLayout& layout, Index first,
                            std::span<const GadgetParticle> particles) {
  GadgetArrayWriter writer(file, layout.arrays(), first);
  for (const GadgetParticle& particle : particles) writer.add(particle);
  writer.flush();
}

}  // namespace lapse
