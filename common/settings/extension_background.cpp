#include "common/settings/extension_background.hpp"

#include <fmt/format.h>

#include <cmath>
#include <stdexcept>

#include "common/cosmology/background.hpp"
#include "common/settings/extension_instance.hpp"

namespace lapse {
namespace {

using Instances = std::vector<std::shared_ptr<ExtensionInstance>>;

double density_of(const Instances& instances, double a) {
  double sum = 0;
  for (const auto& instance : instances) sum += instance->extension->density(a);
  return sum;
}

/// Solves each background in turn, with the Lambda that leaves `share` to the extensions. Returns what they then take.
double solve_each(const Settings& settings, double share, bool first_time) {
  Cosmology cosmology = settings.cosmology;
  cosmology.extensions.density = share;
  const Background rest(cosmology, settings.box_size);
  const Instances& instances = settings.extensions;
  for (auto instance = instances.begin(); instance != instances.end(); ++instance) {
    // Plain pointers, as a instance that kept the function would otherwise own the others, and they it.
    std::vector<const extension::Extension*> others;
    for (auto other = instances.begin(); other != (first_time ? instance : instances.end()); ++other) {
      if (other != instance) others.push_back((*other)->extension.get());
    }
    const auto other_density = [rest, others](double a) {
      double sum = rest.density(a);
      for (const extension::Extension* other : others) sum += other->density(a);
      return sum;
    };
    (*instance)->extension->solve_background({.h = cosmology.h,
                                              .box_size = settings.box_size,
                                              .n = settings.n,
                                              .initial_a = 1 / (1 + settings.initial_redshift),
                                              .relativistic = settings.gravity == Gravity::general_relativity,
                                              .hubble_today = std::sqrt(rest.four_pi_g() / 1.5),
                                              .other_density = other_density});
  }
  return density_of(instances, 1);
}

}  // namespace

void solve_extension_background(Settings& settings) {
  constexpr int most_rounds = 100;
  double share = solve_each(settings, 0, true);
  double last_share = 0;
  double last_excess = share;
  for (int round = 0; round < most_rounds && std::isfinite(share); ++round) {
    const double taken = solve_each(settings, share, false);
    const double excess = taken - share;
    if (std::abs(excess) < 1e-9) {
      settings.cosmology.extensions = {
          taken, [instances = settings.extensions](double a) { return density_of(instances, a); }};
      return;
    }
    const double secant = excess * (share - last_share) / (last_excess - excess);
    last_share = share;
    last_excess = excess;
    share += secant != 0 ? secant : excess;
  }
  throw std::runtime_error(fmt::format("no Lambda makes the universe flat; the last density today was {:.6g}", share));
}

}  // namespace lapse
