#include "common/output/lightcone/crossing_finder.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/output/lightcone/crossing.hpp"

namespace lapse::lightcone {
namespace {

Triple advanced(const Triple& r, double t, const Triple& w) {
  return {r[0] + t * w[0], r[1] + t * w[1], r[2] + t * w[2]};
}

GadgetVector rounded(const Triple& x, double unit) {
  return {static_cast<float>(unit * x[0]), static_cast<float>(unit * x[1]), static_cast<float>(unit * x[2])};
}

/// The opening that takes in all points beyond `inner` that lie within `margin` of a cone.
double widened(double cos_opening, double inner, double margin) {
  if (margin >= inner) return -1;
  const double angle = std::acos(cos_opening) + std::asin(margin / inner);
  return angle < std::numbers::pi ? std::cos(angle) : -1;
}

}  // namespace

CrossingFinder::CrossingFinder(const ShellRegion& region, const Front& front, SpeedLimits speeds, Gravity gravity,
                               double box_size)
    : region_(region),
      front_(front),
      gravity_(gravity),
      box_in_kpc_(kpc_per_mpc * box_size),
      margin_(std::max(speeds.ahead, speeds.behind) * std::max(front.dtau, front.dtau_old) + crossing_rounding),
      due_from_(front.radius - front.dtau / 2),
      done_from_(front.radius + front.dtau_old * (0.5 + speeds.behind) + (speeds.behind > 0 ? crossing_rounding : 0)),
      forgotten_from_(front.radius + front.dtau * (2 * speeds.ahead - 0.5) + 2 * crossing_rounding),
      shell_(region) {
  // However short the step, the shell must reach the images that were written just ahead of their crossing.
  const double lowest = std::min(due_from_, front.radius - front.full_step / 2);
  shell_.inner = std::max({lowest, region.inner - margin_, 0.0});
  shell_.outer = std::min(std::max(done_from_, forgotten_from_), region.outer + margin_);
  shell_.cos_opening = widened(region.cos_opening, shell_.inner, margin_);
}

bool CrossingFinder::is_inside(const Triple& r) const {
  const double distance = std::sqrt(dot(r, r));
  return distance >= region_.inner && distance < region_.outer &&
         (region_.cos_opening <= -1 || dot(r, region_.axis) >= distance * region_.cos_opening);
}

void CrossingFinder::judge(const Particle& particle, const Triple& gradient, const Triple& centre,
                           const RecordedImages& memory, Crossings& found) const {
  const Triple r = advanced(particle.x, -1, centre);
  const double distance = std::sqrt(dot(r, r));
  const Path path(front_, gravity_, particle.q, gradient);
  if (distance < done_from_ && !memory.contains({particle.id, r}, distance)) {
    if (distance < due_from_) return;
    const Triple w = distance < front_.radius ? path.velocity_ahead() : path.velocity_behind();
    const double t = std::max(time_to_cone(r, distance, w, front_.radius), -front_.dtau_old);
    if (t > front_.dtau) return;
    if (const Triple crossing = advanced(r, t, w); is_inside(crossing)) {
      found.written.push_back({rounded(advanced(crossing, 1, region_.centre), box_in_kpc_),
                               rounded(path.peculiar_velocity(t), 1 / km_per_s), particle.id});
    }
  }
  if (distance < forgotten_from_) {
    found.remembered.push_back({particle.id, advanced(r, front_.dtau, path.velocity_ahead())});
  }
}

}  // namespace lapse::lightcone
