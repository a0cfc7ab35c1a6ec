#include "common/run/vector_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lapse {
namespace {

bool writes_b(const OutputSettings& output) {
  return output.snapshots.contains(Output::B) || output.spectra.contains(Output::B) ||
         std::ranges::any_of(output.cones, [](const ConeSettings& cone) { return cone.outputs.contains(Output::B); });
}

/// Whether every cold species has a whole number of particles for each cell.
bool fills_cells_evenly(const Settings& settings, std::span<const SpeciesInfo> species) {
  const Index cells = settings.n * settings.n * settings.n;
  for (std::size_t s = 0; s < species.size(); ++s) {
    if (!settings.species[s].non_cold && species[s].count % cells != 0) return false;
  }
  return true;
}

std::string elliptic_b_of_gevolution(int order) {
  const char* size = order == 1 ? "up to 400" : (order == 4 ? "up to 150" : "0.6 to 1.1");
  return fmt::format(
      "vector method: with 'scheme = gevolution' and gradient order {}, the elliptic B has {} times the power of the "
      "parabolic one in cells of 125 Mpc/h, and 0.7 to 3 times in cells of 10 Mpc/h; use 'scheme = accurate' with "
      "gradient order 2 or 4",
      order, size);
}

}  // namespace

void warn_of_spurious_b(const Settings& settings, std::span<const SpeciesInfo> species,
                        std::vector<std::string>& warnings) {
  if (!writes_b(settings.output)) return;
  const bool elliptic = settings.vector_method == VectorMethod::elliptic;
  const double cell = settings.box_size / static_cast<double>(settings.n);
  constexpr double cell_for_elliptic = 50;  // Mpc/h; docs/accuracy.md has the measurements
  if (elliptic && settings.scheme == Scheme::gevolution) {
    warnings.push_back(elliptic_b_of_gevolution(settings.gradient_order));
  } else if (elliptic && settings.gradient_order == 1) {
    warnings.emplace_back(
        "vector method: with gradient order 1 and cells of 125 Mpc/h, the elliptic B has up to 1.9 times the power of "
        "the parabolic one, and 160 times with 8 particles a cell; use gradient order 2 or 4");
  } else if (elliptic && cell > cell_for_elliptic) {
    warnings.emplace_back(
        "vector method: in cells this large B comes from waves at the scale of the mesh, and the elliptic one has more "
        "power than the parabolic: up to 15 % in cells of 125 Mpc/h, and 43 % in 500 Mpc/h; use cells of 50 Mpc/h or "
        "less");
  }

  constexpr double cell_for_lpt = 20;  // Mpc/h; in smaller cells the true B outgrows its error
  if (!fills_cells_evenly(settings, species)) {
    warnings.emplace_back(
        "Ngrid: the cells do not hold a whole number of particles each, so a lattice's own flows show as B: at z = 10, "
        "with 4 to 60 times the true power in cells of 10 Mpc/h, and over 10000 times in cells of 125 Mpc/h; for B, "
        "use one particle a cell, or several");
  } else if (cell > cell_for_lpt && settings.initial.lpt_order > 1) {
    warnings.emplace_back(
        "LPT order: the mesh sees a curl in the initial momenta, which at z = 10 adds up to 0.14 times the true power "
        "of B in cells of 30 Mpc/h, and 15 times in cells of 125 Mpc/h; for B, use 'LPT order = 1' or smaller cells");
  }
}

}  // namespace lapse
