#include "common/run/lattice_warnings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/initial/lattice_force.hpp"
#include "common/initial/placement.hpp"
#include "common/output/reach.hpp"

namespace lapse {
namespace {

using Finding = std::optional<std::string>;

/// Below the 5 % that the manual promises, since the prediction is itself good to about 1 %.
constexpr double growth_tolerance = 0.04;

/// The smoother weights of TSC make the faces of cells harmless.
bool weights_have_kinks(const Settings& settings) { return settings.mass_assignment == MassAssignment::cloud_in_cell; }

bool is_from_files(const Settings& settings) { return settings.initial.generator == GeneratorKind::from_disk; }

Finding beat_finding(const Settings& settings, const Lattice& lattice) {
  const auto beat = strongest_beat(lattice);
  if (!beat) return std::nullopt;
  return fmt::format(
      "beat with the mesh, which adds a false wave of contrast {:.2g} at k = {:.3g} h/Mpc; make Ngrid a multiple of "
      "the lattice's cells per side",
      2 * beat->contrast, 2 * std::numbers::pi * static_cast<double>(beat->wave) / settings.box_size);
}

/// Particles that start with displacements of a tenth of a cell soon forget the faces.
Finding face_finding(const Settings& settings, const StartingLattice& start) {
  const double displacement = start.displacement * static_cast<double>(settings.n);
  if (!weights_have_kinks(settings) || displacement > 0.1) return std::nullopt;
  if (share_near_faces(start.lattice, std::max(0.01, displacement / 2)) < 0.3) return std::nullopt;
  const bool pinned = settings.gravity == Gravity::general_relativity || settings.gradient_order == 1;
  const bool sparse = static_cast<double>(start.lattice.count()) < std::pow(settings.n, 3);
  return fmt::format("start on the faces of cells, where the mesh {}; {}",
                     pinned && sparse ? "can pin them, so that even the longest waves do not grow"
                                      : "gives them a false density of second order",
                     is_from_files(settings) ? "shift them all by half a cell, or set 'mass assignment = TSC'"
                                             : "set 'scheme = accurate', which moves the lattice");
}

/// How much a wave grows, over linear theory, while D grows by `expansion`, if the force has this `strength` and the
/// first momenta are `speed` times those of the growing mode. As for matter alone.
double relative_growth(double strength, double speed, double expansion) {
  const double root = std::sqrt(std::max(1 + 24 * strength, 1e-6));
  const double rising = (root - 1) / 4;
  const double falling = -(root + 1) / 4;
  const double share = (speed - falling) / (rising - falling);
  return (share * std::pow(expansion, rising) + (1 - share) * std::pow(expansion, falling)) / expansion;
}

/// gevolution takes the momenta for an mPk file from the lattice's own phi, with the gradient of order 1.
bool takes_momenta_from_phi(const Settings& settings) {
  const InitialSettings& initial = settings.initial;
  return settings.scheme == Scheme::gevolution && initial.generator == GeneratorKind::basic &&
         initial.matter_spectrum && initial.lpt_order == 1;
}

/// The fractions by which GR's terms of second order in the lattice's own potential may raise and lower the growth.
/// They fade as 1 / a, and lower it only for particles off the centres of cells. The numbers are fitted to runs with
/// the built-in templates.
std::pair<double, double> relativistic_drift(const Plan& plan, const Lattice& lattice, const LatticeForce& force,
                                             double expansion) {
  if (plan.settings.gravity == Gravity::newton) return {0, 0};
  const double cell_over_horizon = plan.cycles.front().hubble / static_cast<double>(plan.settings.n);
  const double scale = std::pow(cell_over_horizon, 2) * (1 - 1 / expansion);
  const bool off_centre = share_near_faces(lattice, 0.45) > 0;
  return {5.2 * std::pow(force.self_energy, 1.3) * scale, off_centre ? 8 * force.self_energy * scale : 0};
}

Finding growth_finding(const Plan& plan, const Lattice& lattice) {
  const Settings& settings = plan.settings;
  const Cycle& first = plan.cycles.front();
  const double expansion =
      rough_growth(settings.cosmology, plan.cycles.back().a) / rough_growth(settings.cosmology, first.a);
  const LatticeForce force = lattice_force(lattice, settings.gradient_order);
  // The mesh's window is what it does to one particle in each cell.
  const Lattice filled({{0.5, 0.5, 0.5}}, settings.n, settings.n);
  const double window = relative_growth(lattice_force(filled, settings.gradient_order).strength, 1, expansion);
  const auto is_right = [&](double growth) {
    return growth < 1 + growth_tolerance && growth > (1 - growth_tolerance) * std::min(window, 1.0);
  };
  const auto text = [](double growth, std::string_view remedy) {
    return fmt::format("feel their own lattice, so that the longest wave grows to about {:.3g} times linear theory; {}",
                       growth, remedy);
  };

  const double growth = relative_growth(force.strength, 1, expansion);
  const auto [gain, loss] = relativistic_drift(plan, lattice, force, expansion);
  const double drift = std::max(gain, loss);
  if (!is_right(growth) && std::abs(growth - 1) > drift) {
    return text(growth, settings.gradient_order == 1
                            ? "'gradient order = 1' needs a particle in each cell, so use order 2 or more particles"
                            : "use more particles or a coarser mesh");
  }
  if (!is_right(growth * (1 + gain)) || !is_right(growth / (1 + loss))) {
    return fmt::format(
        "are so sparse that in GR their own potential may change the growth of the longest wave by {}; use more "
        "particles, a coarser mesh or a later start",
        drift < 0.5 ? fmt::format("about {:.0f} %", 100 * drift) : "half or more");
  }
  if (!takes_momenta_from_phi(settings)) return std::nullopt;
  const double hastened = relative_growth(force.strength, lattice_force(lattice, 1).strength, expansion);
  if (is_right(hastened)) return std::nullopt;
  return text(hastened, "set 'scheme = accurate', or start from a 'Tk file'");
}

}  // namespace

void warn_of_lattices(const Plan& plan, const std::vector<StartingLattice>& lattices,
                      std::vector<std::string>& warnings) {
  const Settings& settings = plan.settings;
  for (const StartingLattice& start : lattices) {
    Finding finding = beat_finding(settings, start.lattice);
    if (!finding) finding = face_finding(settings, start);
    if (!finding) finding = growth_finding(plan, start.lattice);
    if (!finding) continue;
    warnings.push_back(fmt::format("{}: with Ngrid = {}, the {} particles of {} {}",
                                   is_from_files(settings) ? "particle file" : "tiling factor", settings.n,
                                   start.lattice.count(), start.tag, *finding));
  }
}

}  // namespace lapse
