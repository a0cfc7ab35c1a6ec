// Whole runs without files, through the same schedule and stages as a real one.
#pragma once

#include <functional>
#include <vector>

#include "common/stepping/schedule.hpp"
#include "validation/state.hpp"

namespace lapse::validation {

inline constexpr double hubble_distance = 2997.92458;  ///< c / H0 in Mpc/h
inline const Cosmology matter_only{.cdm = 1};
inline const Cosmology matter_and_lambda{.cdm = 0.31};

/// A run that ends at a = 1, in steps that are a fixed fraction of the Hubble time.
struct Universe {
  Cosmology cosmology = matter_only;
  double box_size = 0;  ///< Mpc/h
  Index n = 0;
  double a_initial = 1.0 / 101;
  double time_step_limit = 0.04;
  Gravity gravity = Gravity::general_relativity;
  VectorMethod vector_method = VectorMethod::parabolic;
  int gradient_order = 2;
  Scheme scheme = Scheme::accurate;
  Index metric_interval = 1;  ///< 0 for auto
  MassAssignment mass_assignment = MassAssignment::cloud_in_cell;

  [[nodiscard]] Background background() const { return {cosmology, box_size}; }
  [[nodiscard]] Model model() const;
  /// The last cycle solves for chi and B if `final_stress`, and GR always does.
  [[nodiscard]] std::vector<Cycle> schedule(bool final_stress = false) const;
  /// The mean step in ln a, which is a little below the limit so that the run lands on a = 1.
  [[nodiscard]] double step() const;
};

void evolve(Backend& backend, const std::vector<Cycle>& schedule, int species_count = 1);

/// Particles at the centres of the cells of a lattice with `counts` cells per side, which share `density`.
/// `perturb` may change each one's position and momentum.
Species lattice(const std::array<Index, 3>& counts, double density, const std::function<void(Particle&)>& perturb = {});

/// The term `phi` cos(2 pi `wave` x_axis) of a potential.
struct PlaneWave {
  int axis = 0;
  double wave = 1;
  double phi = 0;

  [[nodiscard]] double at(const Triple& x) const { return std::cos(2 * pi * wave * x[axis]); }
};

/// The linear growing mode of GR in matter domination that has this potential, with one particle per cell.
/// Wavenumbers are the mesh's, for which gradient order 1 follows such waves without error.
State relativistic_growing_mode(const Universe& universe, const std::vector<PlaneWave>& waves);

}  // namespace lapse::validation
