// What the time loop, the generators, the writers and the validation suite ask of a back end.
// Units: box side 1, c = 1, comoving densities in today's critical density. docs/equations.md has the equations.
#pragma once

#include <memory>

#include "common/backend/fields.hpp"
#include "common/backend/spectrum_bins.hpp"
#include "common/core/communicator.hpp"
#include "common/core/stage_clock.hpp"

namespace lapse {

class ExtensionMeshes;

/// The discrete system that a back end is made for.
struct Model {
  Index n = 0;  ///< mesh nodes per side, at least 4
  double four_pi_g = 0;
  Gravity gravity = Gravity::general_relativity;
  VectorMethod vector_method = VectorMethod::parabolic;
  int gradient_order = 2;
  StressWeights stress_weights = StressWeights::mixed;
  bool tensor_evolution = false;
  bool anisotropic_expansion = false;
};

/// The species whose particles enter each source of the metric.
struct Sources {
  SpeciesSet density{};
  SpeciesSet momentum{};
  SpeciesSet stress{};
};

/// Sources, phi, stress, chi and B of one cycle.
struct MetricStep {
  double a = 1;
  double hubble = 0;        ///< conformal
  double dtau_old = 0;      ///< 0 in the first cycle, where GR keeps phi and the parabolic method keeps b
  double mean_density = 0;  ///< of the background that the particles in the density stand for
  /// GR always needs it. Without it Newton mode solves for phi alone: b stays, and chi and hij cannot be read.
  bool stress = true;
  Sources sources{};
  LinearAmplitude linear_density{};  ///< gets the window prod sinc(pi n_i / n)
  LinearAmplitude linear_chi{};
  double acceleration = 0;  ///< a'' / a over the last step, for tensor evolution
};

struct MetricReport {
  double mean_phi = 0;                    ///< after the solve; 0 in Newton mode
  double mean_density = 0;                ///< of the particles' T00 with the phi before the solve; 0 in Newton mode
  Symmetric mean_stress{};                ///< the trace-free part of S_ij, with anisotropic expansion
  std::optional<std::string> non_finite;  ///< the first of "phi", "chi" and "B" that is not finite everywhere
};

/// A kick, then a drift with the new momenta. A duration of 0 leaves that half out.
struct Move {
  double a_kick = 1;
  double dtau_kick = 0;
  double a_drift = 1;
  double dtau_drift = 0;
  /// Above the relaxation redshift the GR kick leaves out B, and the drift the whole metric.
  bool relaxed = true;
  bool feels_chi = false;     ///< in Newton mode, the force is that of phi - chi
  double momentum_scale = 1;  ///< in Newton mode, multiplies q before the kick
};

struct MoveReport {
  bool finite = true;  ///< every momentum and position is
};

/// What becomes of the momenta that particles have when they are given a flow.
enum class OldMomenta { replaced, kept };

/// Holds the particles and the metric, which starts at zero. Calls are collective over communicator() unless marked
/// local, and all ranks get the same return values. Species are numbered from 0 in the order in which they were added.
/// Sinks and sources must not make collective calls.
class Backend {
 public:
  virtual ~Backend() = default;

  /// "reference", "cpu" or "cuda" (local).
  [[nodiscard]] virtual std::string name() const = 0;
  /// For the log: ranks, threads and vector instructions (local).
  [[nodiscard]] virtual std::string resources() const = 0;
  [[nodiscard]] virtual Precision precision() const = 0;
  [[nodiscard]] virtual const Communicator& comm() const = 0;
  /// This rank's part of the box, which may be empty (local).
  [[nodiscard]] virtual Subdomain subdomain() const = 0;
  /// The particles of a species on this rank (local).
  [[nodiscard]] virtual Index own_particles(int species) const = 0;
  /// The fields and sources that extensions add (local).
  [[nodiscard]] virtual ExtensionMeshes& extension_meshes() = 0;
  [[nodiscard]] StageClock& clock() { return clock_; }

  // Loading a state. `particle_mass` is one particle's share of the density parameter. A species may be empty.

  virtual void add_species(double particle_mass, const ParticleSource& source) = 0;
  /// Sends each particle to its rank. If each rank feeds what read_particles() gave it, their order is restored.
  virtual void feed_species(double particle_mass, const ParticleFeed& feed) = 0;
  virtual void load_field(MetricField field, const NodeValues& value) = 0;
  /// The random field of the linear species, which is 0 where |n|^2 > `largest_square`.
  virtual void set_phases(const Potential& phases, Index largest_square) = 0;
  /// The mean h_ij that GR particles feel in anisotropic expansion. It starts at 0, and is no part of state_arrays().
  virtual void set_shear(const Symmetric& h) = 0;

  // Initial conditions. Here grad is the gradient of the trilinear interpolant, whatever the gradient order.

  /// x += grad f(x)
  virtual void displace(int species, Selection selection, const Potential& f) = 0;
  /// q = -grad f(x)
  virtual void set_momenta(int species, Selection selection, const Potential& f, OldMomenta old) = 0;
  /// q = -factor grad phi(x)
  virtual void set_momenta_from_phi(int species, double factor, OldMomenta old) = 0;
  virtual void set_phi(const Potential& phi) = 0;
  /// phi = -(4 pi G / a) rhoN / (k^2 + screening) in Fourier space, with zero mean.
  virtual void solve_screened_phi(double a, double screening, SpeciesSet species) = 0;
  /// b from the momentum density with the present phi, as the elliptic method has it.
  virtual void solve_elliptic_b(SpeciesSet species) = 0;

  // The stages of a cycle.

  /// v from the species' momentum and energy densities. An empty node has its last value times `growth`.
  virtual void update_velocity(double a, SpeciesSet species, double growth) = 0;
  virtual MetricReport solve_metric(const MetricStep& step) = 0;
  virtual MoveReport move(int species, const Move& move) = 0;
  /// The largest |q|.
  [[nodiscard]] virtual double largest_momentum(int species) = 0;

  // Output. None of it changes the state.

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

  // Checkpoints. These arrays, the particles and the shear are all that a cycle hands to the next.

  /// Those that exist so far (local).
  [[nodiscard]] virtual std::vector<StateArray> state_arrays() const = 0;
  /// Gives each value to `sink(index of the first, values)` on exactly one rank.
  virtual void save_array(const std::string& name, const std::function<void(Index, std::span<const double>)>& sink) = 0;
  /// Asks `source(index of the first, values)` for what this rank needs. "means" must come last, and
  /// "phases" after set_phases().
  virtual void restore_array(const std::string& name, const std::function<void(Index, std::span<double>)>& source) = 0;

 private:
  StageClock clock_;
};

using BackendFactory = std::function<std::unique_ptr<Backend>(const Model&)>;

}  // namespace lapse
