// The state of the reference back end, and the fields that follow from it.
#pragma once

#include <optional>

#include "reference/einstein.hpp"
#include "reference/waves.hpp"

namespace lapse::reference {

/// What extensions add to the particles' rho, M and T. Only the trace-free part of their stress is known.
struct ExtraSources {
  Field density;
  VectorField momentum;
  TensorField stress;
};

struct ReferenceState {
  explicit ReferenceState(const Model& system);

  [[nodiscard]] const Fourier& fourier() const { return einstein.fourier(); }
  [[nodiscard]] bool is_relativistic() const { return model.gravity == Gravity::general_relativity; }
  [[nodiscard]] Matter matter(SpeciesSet set = {}) const;

  /// rhoN, with the model's mass assignment.
  [[nodiscard]] Field rest_mass(SpeciesSet set) const;
  /// T00 in GR, and rhoN in Newton mode.
  [[nodiscard]] Field density(SpeciesSet set, double a, MassAssignment weights) const;
  [[nodiscard]] Field density(SpeciesSet set, double a) const { return density(set, a, model.mass_assignment); }
  /// The same as a source of phi, in which slow species lack the terms in v^2 phi.
  [[nodiscard]] Field source_density(const PhiStep& step) const;
  /// S_ij, with the present phi in the gradients and `deposit_phi` in T_ij.
  [[nodiscard]] TensorField total_stress(SpeciesSet set, const Field& deposit_phi, double a) const;
  /// The phases times the amplitude and prod sinc^window_power(pi n_i / n).
  [[nodiscard]] Coefficients linear_modes(const LinearAmplitude& amplitude, int window_power) const;
  [[nodiscard]] Field linear_field(const LinearAmplitude& amplitude, int window_power) const;
  [[nodiscard]] Coefficients modes_of(const Potential& potential) const;
  [[nodiscard]] Field realise(const Potential& potential) const { return fourier().backward(modes_of(potential)); }
  [[nodiscard]] Field from_nodes(const NodeValues& value) const;
  [[nodiscard]] std::vector<Field> components(Quantity quantity, double a) const;

  Model model;
  Mesh mesh;
  Einstein einstein;
  std::vector<Species> species;
  Metric metric;
  std::optional<Field> phi_rate, chi_rate;  ///< of the accurate scheme
  std::optional<TensorField> stress;        ///< S_ij of the last solve
  double hubble = 1;                        ///< of the last solve
  std::optional<VectorField> velocity;
  std::optional<ExtraSources> extra;
  std::optional<Waves> waves;
  Coefficients phases;
  Index largest_square = 0;  ///< of the phases
};

/// prod sinc(pi n_i / n)
double window(const Mode& mode, Index n);

}  // namespace lapse::reference
