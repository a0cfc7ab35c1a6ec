#include "common/output/reach.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

namespace lapse {
namespace {

/// The mesh lowers ln P by (k cell)^2 times a loss. These are the terms of that loss, as benchmarks/reach.py prints
/// them; docs/accuracy.md has the formula.
struct MeshLoss {
  double per_e_fold;  ///< while the particles are still a lattice
  double clustered;   ///< once they have left it
};
constexpr std::array<MeshLoss, 3> filled_mesh{{{0.091, 0.127}, {0.212, 0.135}, {0.124, 0.060}}};  // orders 1, 2 and 4
constexpr MeshLoss fine_mesh_centres{0.037, 0.060};
constexpr MeshLoss fine_mesh_quarter{0.027, 0.079};
constexpr MeshLoss fine_mesh_order_4{-0.041, 0.060};
constexpr double plain_start = 0.394;
constexpr double corrected_start = 0.237;
constexpr double crossing_cell = 2.324;  // Mpc/h
constexpr double crossing_power = 2.275;
constexpr double fitted_amplitude = 2.13e-9;
constexpr double fitted_growth = 0.79;  // rough_growth() today
/// Terms that cancel do not make a run exact.
constexpr double least_loss = 0.06;

/// `spacing` is that of the particles, in cells. The runs of the fit have 1 and 2, and a few 1/2 and 4.
MeshLoss mesh_loss(const Settings& settings, double spacing) {
  const MeshLoss filled = filled_mesh[settings.gradient_order / 2];
  if (settings.gradient_order == 1) return filled;
  MeshLoss fine = settings.initial.lpt_order > 1 && spacing < 2.5 ? fine_mesh_quarter : fine_mesh_centres;
  if (settings.gradient_order == 4) fine = fine_mesh_order_4;
  const double share = std::clamp(std::log2(spacing), 0.0, 1.0);
  return {std::lerp(filled.per_e_fold, fine.per_e_fold, share), std::lerp(filled.clustered, fine.clustered, share)};
}

/// Displacements that pass through the mesh lack power from the start.
double start_loss(const InitialSettings& initial) {
  if (initial.generator == GeneratorKind::from_disk || initial.lpt_order > 1) return 0;
  return initial.correct_displacement ? corrected_start : plain_start;
}

}  // namespace

Reach expected_reach(const Settings& settings, double particles, double redshift) {
  const InitialSettings& initial = settings.initial;
  const double mesh_cell = settings.box_size / static_cast<double>(settings.n);
  const double spacing = settings.box_size / std::cbrt(std::max(particles, 1.0));
  const double cell = std::max(mesh_cell, spacing / 2);  // a still finer mesh gains little
  const MeshLoss mesh = mesh_loss(settings, spacing / mesh_cell);

  const double growth = rough_growth(settings.cosmology, scale_factor_at(redshift));
  const double e_folds =
      std::max(0.0, std::log(growth / rough_growth(settings.cosmology, scale_factor_at(settings.initial_redshift))));
  const bool primordial = initial.generator == GeneratorKind::basic && !initial.matter_spectrum;
  const double amplitude = growth / fitted_growth * (primordial ? std::sqrt(initial.amplitude / fitted_amplitude) : 1);
  const double on_lattice = 1 / (1 + std::pow(amplitude * crossing_cell / cell, crossing_power));
  double loss = std::lerp(mesh.clustered, start_loss(initial) + mesh.per_e_fold * e_folds, on_lattice);
  if (!settings.output.full_window) loss += std::pow(mesh_cell / cell, 2) / 12;

  const double nyquist = std::numbers::pi / std::max(mesh_cell, spacing);
  const auto reach = [&](double error) {
    return std::min(nyquist, std::sqrt(error / std::hypot(loss, least_loss)) / cell);
  };
  return {reach(0.02), reach(0.1)};
}

std::string describe_reach(const Reach& reach, double redshift) {
  return fmt::format("P(k) at z = {:.3g} within 2 % up to k = {:.2g} h/Mpc, and within 10 % up to {:.2g}",
                     std::abs(redshift) < 1e-6 ? 0 : redshift, reach.within_2_percent, reach.within_10_percent);
}

// D / a is close to a power of Omega_m(a).
double rough_growth(const Cosmology& cosmology, double a) {
  const double matter = cosmology.matter();
  return a * std::pow(matter / (matter + std::max(1 - matter, 0.0) * a * a * a), 0.205);
}

}  // namespace lapse
