#include "common/io/gadget_format.hpp"

#include <cmath>

namespace lapse {
namespace {

/// `x` is in box units, and need not lie in the box.
float box_coordinate(double x, double box_size) {
  const auto rounded = static_cast<float>((x - std::floor(x)) * box_size);
  return rounded >= static_cast<float>(box_size) ? 0 : rounded;
}

}  // namespace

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

GadgetParticle to_gadget(const GadgetSnapshot& snapshot, const Particle& particle, const LocalPotential& potential) {
  const double a = 1 / (1 + snapshot.redshift);
  const double dtau_drift = (a - snapshot.a) / (snapshot.a * snapshot.hubble);
  const double dtau_kick = dtau_drift + snapshot.dtau_old / 2;

  const auto& [id, x, q] = particle;
  const double q_squared = q[0] * q[0] + q[1] * q[1] + q[2] * q[2];
  const double e_squared = q_squared + a * a;
  const double e = std::sqrt(e_squared);
  // x' = (q/e) (1 + (3 - q^2/e^2) phi) and q' = -((q^2 + e^2)/e) grad phi
  const double drift = dtau_drift * (1 + (3 - q_squared / e_squared) * potential.phi) / e;
  const double kick = dtau_kick * (q_squared + e_squared) / e;
  const double velocity_unit = a * std::sqrt(a) * km_per_s;

  GadgetParticle moved{};
  for (int axis = 0; axis < 3; ++axis) {
    moved.position[axis] = box_coordinate(x[axis] + drift * q[axis], kpc_per_mpc * snapshot.box_size);
    moved.velocity[axis] = static_cast<float>((q[axis] - kick * potential.gradient[axis]) / velocity_unit);
  }
  return moved;
}

}  // namespace lapse
