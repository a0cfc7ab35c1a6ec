// What the time loop and the integrators ask of a back end: the stages of a cycle.
#pragma once

#include <optional>
#include <string>

#include "common/backend/fields.hpp"
#include "common/backend/role.hpp"

namespace lapse {

/// The species whose particles enter each source of the metric.
struct Sources {
  SpeciesSet density{};
  SpeciesSet momentum{};
  SpeciesSet stress{};
};

/// The density and phi of one cycle. In GR, phi' = rate + (new phi - phi) / dtau_implicit, where the rate is 0 unless
/// predict_metric() has been called.
struct PhiStep {
  double a = 1;
  double hubble = 0;         ///< conformal
  double dtau_implicit = 0;  ///< 0 in the first cycle, where GR keeps phi
  double rate_gain = 0;      ///< afterwards, rate += rate_gain (new phi - phi)
  double mean_density = 0;   ///< of the background that `species` stand for
  SpeciesSet species{};
  SpeciesSet slow = SpeciesSet::none();  ///< whose energy may leave out the terms in v^2 phi
  LinearAmplitude linear_density{};      ///< gets the window prod sinc(pi n_i / n)
};

/// The stress, chi, B and the evolved h of one cycle.
struct StressStep {
  double a = 1;
  double hubble = 0;
  Sources sources{};
  double b_weight = 0;  ///< the parabolic b changes by -2 b_weight V_transverse / k^2; it is an integral of a^2 dtau
  LinearAmplitude linear_chi{};
  double dtau_waves = 0;    ///< the step over which tensor evolution advances
  double acceleration = 0;  ///< a'' / a over it
  double rate_gain = 0;     ///< afterwards, the rate of chi += rate_gain (new chi - chi)
};

/// gevolution's solve of one cycle, in which all sources take the previous phi.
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

  [[nodiscard]] PhiStep phi_part() const {
    return {a, hubble, dtau_old, 0, mean_density, sources.density, SpeciesSet::none(), linear_density};
  }
  [[nodiscard]] StressStep stress_part() const {
    return {a, hubble, sources, a * a * dtau_old, linear_chi, dtau_old, acceleration};
  }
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
  /// The time for which chi and b act in either half, if not that half's own. With 0 the move reads phi alone.
  std::optional<double> dtau_chi_and_b{};

  /// For a half that lasts `dtau`.
  [[nodiscard]] double chi_and_b_time(double dtau) const { return dtau == 0 ? 0 : dtau_chi_and_b.value_or(dtau); }
};

struct MoveReport {
  bool finite = true;  ///< every momentum and position is
};

class Dynamics : public virtual BackendRole {
 public:
  /// The mean h_ij that GR particles feel in anisotropic expansion. It starts at 0, and is no part of state_arrays().
  virtual void set_shear(const Symmetric& h) = 0;
  /// v from the species' momentum and energy densities. An empty node has its last value times `growth`.
  virtual void update_velocity(double a, SpeciesSet species, double growth) = 0;
  virtual MetricReport solve_metric(const MetricStep& step) = 0;
  /// In GR: phi and chi advance by dtau times their rates, which start at 0. chi also gains a linear field, if there is
  /// one.
  virtual void predict_metric(double dtau, const LinearAmplitude& chi_change) = 0;
  virtual MetricReport solve_phi(const PhiStep& step) = 0;
  /// With the current phi throughout. It reports the mean stress and what is not finite.
  virtual MetricReport solve_stress(const StressStep& step) = 0;
  virtual MoveReport move(int species, const Move& move) = 0;
  /// The largest |q|.
  [[nodiscard]] virtual double largest_momentum(int species) = 0;
};

}  // namespace lapse
