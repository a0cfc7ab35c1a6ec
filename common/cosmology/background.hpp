// The expansion history, in box units.
#pragma once

#include <optional>
#include <span>

#include "common/core/numerics.hpp"
#include "common/cosmology/cosmology.hpp"

namespace lapse {

class Background {
 public:
  /// `box_size` is in Mpc/h.
  Background(const Cosmology& cosmology, double box_size);
  /// With the expansion rate of another program: `rates` holds H in 1/Mpc at the rising scale factors `a`.
  /// Beyond them, the rate keeps its last ratio to that of `cosmology`. The densities stay those of `cosmology`.
  Background(const Cosmology& cosmology, double box_size, std::span<const double> a, std::span<const double> rates);

  [[nodiscard]] const Cosmology& cosmology() const { return cosmology_; }
  [[nodiscard]] double four_pi_g() const;
  /// The total comoving density a^3 rho, in today's critical density.
  [[nodiscard]] double density(double a) const;
  /// The comoving energy density of non-cold species `p`.
  [[nodiscard]] double non_cold_density(int p, double a) const;
  [[nodiscard]] double non_cold_pressure(int p, double a) const;
  /// k T / m of non-cold species `p` today, which is the unit of its thermal momenta q.
  [[nodiscard]] double thermal_momentum(int p) const;
  /// The comoving density of the dark-energy fluid.
  [[nodiscard]] double fluid_density(double a) const;
  /// The conformal Hubble rate a'/a.
  [[nodiscard]] double hubble(double a) const;
  /// H - a dH/da for the conformal H, by gevolution's centred difference.
  [[nodiscard]] double slowing(double a) const;
  /// Conformal time since the big bang.
  [[nodiscard]] double conformal_time(double a) const;
  /// Conformal time from a_from to a_to, good to rounding however close they are.
  [[nodiscard]] double conformal_interval(double a_from, double a_to) const;
  /// One classical Runge-Kutta step of a' = a H.
  [[nodiscard]] double advance(double a, double dtau) const;

 private:
  /// A factor on the expansion rate, as a function of ln a.
  struct Correction {
    Spline factor;
    double first, last;
  };

  Cosmology cosmology_;
  double hubble_today_;
  double photon_temperature_;  // eV
  std::optional<Correction> correction_;
};

}  // namespace lapse
