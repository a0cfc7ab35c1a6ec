#include "common/stepping/bullfrog.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/core/diagnostics.hpp"
#include "common/cosmology/growth.hpp"
#include "common/stepping/stages.hpp"

namespace lapse {
namespace {

bool integrates_b(const Settings& settings) {
  const OutputSettings& output = settings.output;
  return settings.vector_method == VectorMethod::parabolic &&
         (output.snapshots.contains(Output::B) || output.spectra.contains(Output::B));
}

void check_physics(const Settings& settings) {
  Diagnostics diagnostics;
  const auto refuse_if = [&](bool condition, std::string_view cause) {
    if (condition) diagnostics.error({"time integrator", 0, {}}, fmt::format("BullFrog {}", cause));
  };
  const bool newton = settings.gravity == Gravity::newton;
  refuse_if(!newton, "follows Newtonian perturbation theory, so it needs 'gravity theory = Newton'");
  refuse_if(!settings.cosmology.non_cold.empty(),
            "needs one growth factor for all scales, but non-cold species make the growth depend on scale");
  refuse_if(settings.linear.any(),
            "needs one growth factor for all scales, but linear species from CLASS make the growth depend on scale");
  refuse_if(settings.species.size() > 1 + settings.cosmology.non_cold.size(),
            "follows the growing mode alone, which misses the motion of sampled baryons against the dark matter");
  refuse_if(!settings.output.cones.empty(),
            "has true positions and momenta only at the ends of its steps, and light cones need them in between");
  refuse_if(newton && integrates_b(settings),
            "takes steps too long to integrate the parabolic B over time; use 'vector method = elliptic'");
  refuse_if(settings.tensor_evolution, "takes steps too long for the sources of tensor evolution");
  refuse_if(settings.initial.restart.momentum_lag() > 0,
            "cannot start from the lagging momenta of a leapfrog's restart files");
  if (diagnostics.has_errors()) throw diagnostics.input_error();
}

/// An end of a step. The method's time is D, and its velocity v = dx/dD.
struct Epoch {
  Epoch(const Growth& growth, double scale_factor) : Epoch(growth.at(scale_factor), scale_factor) {}
  Epoch(const GrowthFactors& factors, double scale_factor)
      : a(scale_factor),
        d(factors.first.value),
        e(factors.second.value),
        e_slope(factors.second.momentum / factors.first.momentum),
        q_over_v(factors.first.momentum) {}

  double a;
  double d;
  double e;        ///< the second-order growth factor
  double e_slope;  ///< dE/dD
  double q_over_v;
};

/// The alpha of v <- alpha v + (1 - alpha) g / D that takes a second-order trajectory to its velocity at `to`.
double kept_velocity(const Epoch& from, const Epoch& to) {
  const double middle = (from.d + to.d) / 2;
  const double second_order_force = (from.e + from.e_slope * (middle - from.d)) / middle - middle;
  return (to.e_slope - second_order_force) / (from.e_slope - second_order_force);
}

/// A step is half a drift, a kick and half a drift. A cycle is a kick and a drift, so there is one in the middle of
/// each step, and one without a kick wherever the drifts are parted for an output.
class BullFrogSteps {
 public:
  BullFrogSteps(const Background& background, const Growth& growth, double a, std::vector<Cycle>& cycles,
                std::vector<Move>& moves)
      : background_(background), growth_(growth), cycles_(cycles), moves_(moves) {
    append(a);
  }

  /// Equal steps in D of at most `longest`.
  void land_on(double a, double longest) {
    if (a <= cycles_.back().a) return;
    const Epoch start(growth_, cycles_.back().a);
    const Epoch end(growth_, a);
    const double steps = std::max(1.0, std::ceil((end.d - start.d) / longest - 1e-9));
    const double length = (end.d - start.d) / steps;
    const auto after = [&](double step) { return growth_.scale_factor(start.d + step * length); };

    Epoch from = start;
    drift(from, length / 2, after(0.5));
    for (Index step = 1; step <= static_cast<Index>(steps); ++step) {
      const auto done = static_cast<double>(step);
      const bool last = done == steps;
      const Epoch to = last ? end : Epoch(growth_, after(done));
      kick(from, to);
      drift(to, last ? length / 2 : length, last ? a : after(done + 0.5));
      from = to;
    }
    cycles_.back().dtau_old = 0;
  }

 private:
  [[nodiscard]] Move& move() {
    if (moves_.size() < cycles_.size()) moves_.push_back({.a_kick = cycles_.back().a});
    return moves_.back();
  }

  // g = -grad phi a / (4 pi G Omega) is the force whose divergence is minus the density contrast.
  void kick(const Epoch& from, const Epoch& to) {
    const double alpha = kept_velocity(from, to);
    const double pull = background_.four_pi_g() * background_.cosmology().cold();
    move().momentum_scale = alpha * to.q_over_v / from.q_over_v;
    move().dtau_kick = (1 - alpha) * to.q_over_v / (pull * (from.d + to.d) / 2);
  }

  /// By `length` in D with the momenta of `epoch`, to the next cycle.
  void drift(const Epoch& epoch, double length, double a_next) {
    move().a_drift = epoch.a;
    move().dtau_drift = length * epoch.a / epoch.q_over_v;
    append(a_next);
  }

  void append(double a) {
    Cycle cycle;
    cycle.number = std::ssize(cycles_);
    cycle.a = cycle.a_drift = a;
    cycle.hubble = background_.hubble(a);
    if (cycles_.empty()) {
      cycle.tau = background_.conformal_time(a);
    } else {
      Cycle& last = cycles_.back();
      cycle.dtau_old = last.dtau = background_.conformal_interval(last.a, a);
      cycle.tau = last.tau + last.dtau;
      last.a_drift = move().a_drift;
    }
    cycles_.push_back(cycle);
  }

  const Background& background_;
  const Growth& growth_;
  std::vector<Cycle>& cycles_;
  std::vector<Move>& moves_;
};

}  // namespace

BullFrog::BullFrog(const Settings& settings, const Background& background, const std::vector<double>& redshifts) {
  check_physics(settings);
  const double a_first = 1 / (1 + settings.initial_redshift);
  const double a_last = redshifts.empty() ? a_first : std::max(a_first, 1 / (1 + redshifts.back()));
  const Growth growth(background, a_first, a_last);
  const double longest =
      (growth.at(a_last).first.value - growth.at(a_first).first.value) / static_cast<double>(settings.bullfrog_steps);
  BullFrogSteps timeline(background, growth, a_first, cycles_, moves_);
  for (const double redshift : redshifts) timeline.land_on(1 / (1 + redshift), longest);
}

void BullFrog::move(Dynamics& backend, const Cycle& cycle, int species, SpeciesMotion& /*motion*/) const {
  if (cycle.number < std::ssize(moves_)) checked_move(backend, cycle, species, moves_[cycle.number]);
}

}  // namespace lapse
