// What the writers of output ask of a back end. None of it changes the state.
#pragma once

#include "common/backend/fields.hpp"
#include "common/backend/role.hpp"
#include "common/backend/spectrum_bins.hpp"

namespace lapse {

class Readout : public virtual BackendRole {
 public:
  /// The number of particles of a species on this rank (local).
  [[nodiscard]] virtual Index own_particles(int species) const = 0;
  /// Vectors sum three components and tensors nine. T00 and rhoN are divided by the window prod sinc^2(pi n_i / n).
  [[nodiscard]] virtual SpectrumBins spectrum(Quantity quantity, double a, Index bins) = 0;
  [[nodiscard]] virtual SpectrumBins density_spectrum(const DensitySpectrum& request) = 0;
  /// Gives each row to the sink of exactly one rank, after taking means over cubes of side `downgrade`, a divisor of n.
  virtual void read_field(Quantity quantity, double a, Index downgrade,
                          const std::function<void(const FieldRows&)>& sink) = 0;
  /// Calls `use` once on each rank, with a sampler of phi, chi, B or a tensor mode. Interpolation is trilinear: for B_i
  /// on its own links, and for h_ij after the off-diagonal components have been averaged onto the nodes.
  virtual void sample_field(Quantity quantity, double a, const std::function<void(const FieldSampler&)>& use) = 0;
  /// Gives this rank's particles to the sink in pieces of bounded size, in a repeatable order (local).
  /// The second span is empty unless `with_potential`.
  virtual void read_particles(int species, bool with_potential, const ParticleSink& sink) = 0;
  /// The same with the potential, for the particles in the shell and any within 1e-9 of it (local).
  virtual void read_shell(int species, const ShellRegion& shell, const ParticleSink& sink) = 0;
};

}  // namespace lapse
