#include "common/stepping/leapfrog.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/core/errors.hpp"
#include "common/core/numerics.hpp"
#include "common/stepping/stages.hpp"

namespace lapse {
namespace {

/// Lays the cycles end to end.
class LeapfrogSteps {
 public:
  LeapfrogSteps(const Settings& settings, const Background& background) : settings_(settings), background_(background) {
    const double a = scale_factor_at(settings.initial_redshift);
    const RestartSettings& restart = settings.initial.restart;
    append(a, restart.tau > 0 ? restart.tau : background.conformal_time(a), restart.dtau);
    cycles_[0].lag = {restart.momentum_lag()};
  }

  /// Full steps, to the first cycle past `redshift`.
  void pass(double redshift) {
    while (!is_reached(redshift, now(), OutputTiming::gevolution)) step_by(full_step(now()));
  }

  /// As many steps as it takes to reach `redshift`, all shortened by one factor so that the last ends on it.
  void land_on(double redshift) {
    const double target = scale_factor_at(redshift);
    if (now() >= target) return;
    const Index steps = full_steps_to(target);
    const double factor = shortening(steps, target);
    for (Index step = 1; step < steps; ++step) step_by(factor * full_step(now()));
    step_to(target, background_.conformal_interval(now(), target));
  }

  [[nodiscard]] std::vector<Cycle> cycles() && { return std::move(cycles_); }

 private:
  [[nodiscard]] double now() const { return cycles_.back().a; }

  [[nodiscard]] double full_step(double a) const { return lapse::full_step(settings_, background_.hubble(a)); }

  [[nodiscard]] double advance(double a, double dtau) const {
    return background_.advance(background_.advance(a, dtau / 2), dtau / 2);
  }

  [[nodiscard]] Index full_steps_to(double target) const {
    Index steps = 0;
    for (double a = now(); a < target; a = advance(a, full_step(a))) check_count(std::ssize(cycles_) + ++steps);
    return steps;
  }

  /// It errs on the short side, and the last step makes up the difference.
  [[nodiscard]] double shortening(Index steps, double target) const {
    const auto falls_short = [&](double factor) {
      double a = now();
      for (Index step = 0; step < steps; ++step) a = advance(a, factor * full_step(a));
      return a < target;
    };
    return bisect(falls_short, 0, 1, 1e-14);
  }

  void step_by(double dtau) { step_to(advance(now(), dtau), dtau); }

  void step_to(double a, double dtau) {
    Cycle& last = cycles_.back();
    last.dtau = dtau;
    last.a_drift = background_.advance(last.a, dtau / 2);
    append(a, last.tau + dtau, dtau);
  }

  void append(double a, double tau, double dtau_old) {
    Cycle cycle;
    cycle.number = settings_.initial.restart.cycle + 1 + std::ssize(cycles_);
    cycle.a = cycle.a_drift = a;
    cycle.hubble = background_.hubble(a);
    cycle.tau = tau;
    cycle.dtau_old = dtau_old;
    cycle.lag = {dtau_old / 2};
    check_count(std::ssize(cycles_) + 1);
    if (!std::isfinite(cycle.hubble)) refuse(fmt::format("the expansion diverges in cycle {}; lower", cycle.number));
    cycles_.push_back(cycle);
  }

  void check_count(Index cycles) const {
    if (cycles > max_cycles) refuse(fmt::format("the run would take more than {} cycles; raise", max_cycles));
  }

  [[noreturn]] void refuse(const std::string& cause) const {
    throw InputError(fmt::format("Courant factor, time step limit: {} them from {} and {}", cause,
                                 settings_.courant_factor, settings_.time_step_limit));
  }

  const Settings& settings_;
  const Background& background_;
  std::vector<Cycle> cycles_;
};

/// For Move::dtau_chi_and_b: this share of the cycle's impulse, unless they act as long as phi does.
std::optional<double> chi_and_b_time(const Cycle& cycle, double share) {
  if (!cycle.second_order || cycle.second_order->chi_in_each_kick) return std::nullopt;
  return share * cycle.second_order->dtau_chi_and_b;
}

void closing_kick(Dynamics& backend, const Cycle& cycle, int species, double dtau) {
  const Move move{.a_kick = cycle.a,
                  .dtau_kick = dtau,
                  .a_drift = cycle.a,
                  .relaxed = cycle.kick_relaxed,
                  .dtau_chi_and_b = chi_and_b_time(cycle, 0)};
  if (dtau > 0) checked_move(backend, cycle, species, move);
}

/// One call where both halves see the same part of the metric.
void kick_and_drift(Dynamics& backend, const Cycle& cycle, int species, Move move, bool drift_relaxed) {
  move.relaxed = cycle.kick_relaxed;
  move.feels_chi = cycle.feels_chi;
  if (move.relaxed == drift_relaxed) return checked_move(backend, cycle, species, move);
  Move drift = move;
  drift.dtau_kick = move.dtau_drift = 0;
  drift.relaxed = drift_relaxed;
  drift.feels_chi = false;
  checked_move(backend, cycle, species, move);
  checked_move(backend, cycle, species, drift);
}

}  // namespace

double full_step(const Settings& settings, double hubble) {
  return std::min(settings.courant_factor / static_cast<double>(settings.n), settings.time_step_limit / hubble);
}

void leapfrog_closing_kick(Dynamics& backend, const Cycle& cycle, int species) {
  if (cycle.second_order) closing_kick(backend, cycle, species, cycle.second_order->closing_kick);
}

void leapfrog_step(Dynamics& backend, const Cycle& cycle, int species) {
  if (cycle.dtau == 0) return;
  Move move{cycle.a, cycle.lag.dtau + cycle.dtau / 2, cycle.a_drift, cycle.dtau};
  move.dtau_chi_and_b = chi_and_b_time(cycle, 1);
  kick_and_drift(backend, cycle, species, move, cycle.drift_relaxed);
}

Leapfrog::Leapfrog(const Settings& settings, const Background& background, const std::vector<double>& redshifts)
    : settings_(settings), background_(background) {
  LeapfrogSteps steps(settings, background);
  for (const double redshift : redshifts) {
    settings.output.timing == OutputTiming::exact ? steps.land_on(redshift) : steps.pass(redshift);
  }
  cycles_ = std::move(steps).cycles();
}

SpeciesMotion Leapfrog::start(Dynamics& backend, int species) const {
  if (!settings_.species[species].non_cold) return {};
  return {largest_speed(backend, species, cycles_[0].a), cycles_[0].lag.dtau};
}

void Leapfrog::synchronise(Dynamics& backend, const Cycle& cycle, int species, SpeciesMotion& motion) const {
  if (!settings_.species[species].non_cold) return leapfrog_closing_kick(backend, cycle, species);
  closing_kick(backend, cycle, species, std::exchange(motion.lag, 0));
}

void Leapfrog::move(Dynamics& backend, const Cycle& cycle, int species, SpeciesMotion& motion) const {
  if (!settings_.species[species].non_cold) return leapfrog_step(backend, cycle, species);
  if (cycle.dtau > 0) move_in_substeps(backend, cycle, species, motion);
}

double Leapfrog::largest_speed(Dynamics& backend, int species, double a) const {
  const auto stage = backend.clock().time("kick and drift");
  const double q = backend.largest_momentum(species);
  return q / (settings_.gravity == Gravity::newton ? a : std::hypot(q, a));
}

void Leapfrog::move_in_substeps(Dynamics& backend, const Cycle& cycle, int species, SpeciesMotion& motion) const {
  const double count =
      std::max(1.0, std::ceil(cycle.dtau * motion.speed * static_cast<double>(settings_.n) / settings_.move_limit));
  if (!(count <= max_cycles)) {
    throw CollectiveError(fmt::format("cycle {}: '{}' would take {:g} substeps; raise the move limit", cycle.number,
                                      settings_.species[species].tag, count));
  }
  Move move{.dtau_kick = (2 * cycle.lag.dtau + cycle.dtau) / (2 * count), .dtau_drift = cycle.dtau / count};
  for (int substep = 0; substep < count; ++substep) {
    move.a_kick = substep == 0 ? cycle.a : background_.advance(move.a_drift, move.dtau_drift / 2);
    move.a_drift = background_.advance(move.a_kick, move.dtau_drift / 2);
    if (cycle.second_order) {
      move.dtau_kick = std::exchange(motion.lag, move.dtau_drift / 2) + move.dtau_drift / 2;
      move.dtau_chi_and_b = chi_and_b_time(cycle, 1 / count);
    }
    kick_and_drift(backend, cycle, species, move, true);
  }
  motion.speed = largest_speed(backend, species, move.a_kick);
}

}  // namespace lapse
