#include "common/settings/densities.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "common/settings/keys.hpp"

namespace lapse {
namespace {

constexpr double photon_density_per_kelvin4 = 4.48147e-7;  // Omega h^2
constexpr double standard_neutrino_number = 3.046;

/// A key whose value v means Omega = factor v^power.
struct Spelling {
  std::string_view key;
  double factor = 1;
  double power = 1;
};

/// The first spelling that is present counts; the others may only repeat it to a few digits.
double density(ParseState& state, const std::vector<Spelling>& spellings, double fallback) {
  constexpr double agreement = 1e-4;
  const Spelling* first = nullptr;
  double result = fallback;
  for (const auto& spelling : spellings) {
    const auto number = state.number(spelling.key);
    if (!number) continue;
    const double omega = spelling.factor * std::pow(*number, spelling.power);
    if (first == nullptr) {
      first = &spelling;
      result = omega;
    } else if (std::abs(omega - result) > agreement * result) {
      state.diagnostics.error(state.location(spelling.key),
                              fmt::format("means Omega = {:.6g}, but {} on line {} means {:.6g}; keep one of them",
                                          omega, first->key, state.location(first->key).line, result));
    }
  }
  return result;
}

std::vector<NonCold> non_cold_species(ParseState& state) {
  constexpr double mass_per_density = 93.14;  // eV per unit Omega h^2
  constexpr std::size_t most = 16;
  const std::vector<double> masses = state.list("m_ncdm");
  const auto count = static_cast<std::size_t>(state.number("N_ncdm").value_or(static_cast<double>(masses.size())));
  if (count > std::min(masses.size(), most)) {
    const std::string cause =
        count > most ? fmt::format("the limit is {}", most) : fmt::format("m_ncdm lists {}", masses.size());
    state.diagnostics.error(state.location(state.has("N_ncdm") ? "N_ncdm" : "m_ncdm"),
                            fmt::format("asks for {} species, but {}", count, cause));
    return {};
  }
  if (count < masses.size())
    state.diagnostics.warn(state.location("m_ncdm"), fmt::format("N_ncdm = {} leaves some of it unused", count));

  const Cosmology& cosmology = state.settings.cosmology;
  const std::vector<double> temperatures = state.list("T_ncdm");
  const std::vector<double> degeneracies = state.list("deg_ncdm");
  std::vector<NonCold> all(count);
  for (std::size_t p = 0; p < count; ++p) {
    NonCold& one = all[p];
    one.mass = masses[p];
    if (p < temperatures.size()) one.temperature = temperatures[p];
    if (p < degeneracies.size()) one.degeneracy = degeneracies[p];
    one.density = one.degeneracy * one.mass / (mass_per_density * cosmology.h * cosmology.h);
    if (one.mass == 0)
      state.diagnostics.error(state.location("m_ncdm"), "0 is no mass; count massless species in N_ur");
    const double ratio = std::pow(one.temperature / NonCold().temperature, 3);
    if (std::abs(ratio - 1) > 0.015) {
      state.diagnostics.warn(state.location("T_ncdm"),
                             fmt::format("the density of species {} is deg_ncdm m_ncdm / (93.14 h^2) whatever its "
                                         "temperature, as in gevolution; in CLASS it is {:.4g} times that",
                                         p, ratio));
    }
  }
  if (count > 0 && cosmology.photons == 0) {
    state.diagnostics.error(state.location("m_ncdm"),
                            "needs T_cmb, since T_ncdm is relative to the photons' temperature");
  }
  return all;
}

void resolve_fluid(ParseState& state, double per_h2) {
  Fluid& fluid = state.settings.cosmology.fluid;
  fluid.density = density(state, {{"omega_fld", per_h2}, {"Omega_fld"}}, 0);
  const bool is_lambda = fluid.w0 == -1 && fluid.wa == 0;
  const bool stated = state.has("Omega_fld") || state.has("omega_fld");
  const SourceLocation location = state.location(fluid.w0 != -1 ? "w0_fld" : "wa_fld");
  if (!is_lambda && !stated) {
    state.diagnostics.error(location, "needs Omega_fld, the density of the fluid; Lambda fills what is left");
  } else if (!is_lambda && fluid.density == 0) {
    state.diagnostics.warn(location, "has no effect, since the fluid's density is 0");
  }
  if (is_lambda) fluid.density = 0;
  if (state.settings.linear.fluid && fluid.density == 0) {
    state.diagnostics.warn(state.location("fluid treatment"), "has no effect: there is no fluid other than Lambda");
    state.settings.linear.fluid = false;
  }
}

void check_budget(ParseState& state) {
  constexpr double rounding = 1e-12;
  const Cosmology& cosmology = state.settings.cosmology;
  const SourceLocation location = state.location(state.has("Omega_cdm") ? "Omega_cdm" : "omega_cdm");
  const bool defaulted = !state.has(location.key);
  if (cosmology.cold() <= 0) {
    state.diagnostics.error(location, "there is no matter");
  } else if (!(cosmology.lambda() + cosmology.fluid.density >= -rounding)) {
    state.diagnostics.error(
        location,
        fmt::format("{}matter (Omega = {:.6g}) and radiation ({:.6g}) add up to more than 1",
                    defaulted ? "is missing, so Omega_cdm is 1, and " : "", cosmology.matter(), cosmology.radiation()));
  } else if (cosmology.lambda() < -1e-2) {
    state.diagnostics.warn(state.location(state.has("omega_fld") ? "omega_fld" : "Omega_fld"),
                           fmt::format("leaves a negative Omega_Lambda of {:.3g}", cosmology.lambda()));
  } else if (defaulted) {
    state.diagnostics.warn(location, "is missing, so Omega_cdm is 1");
  } else if (cosmology.cdm < 1 && !state.has("omega_b") && !state.has("Omega_b")) {
    state.diagnostics.warn(state.location("omega_b"), "is missing, so there are no baryons");
  }
}

}  // namespace

void resolve_densities(ParseState& state) {
  // A default in location of a refused value would only give rise to false complaints.
  const auto spoils = [&](const Key& key) {
    return state.failed.contains(key.name) &&
           (key.name == "h" || key.name.ends_with("ncdm") || key.name.ends_with("fld") || !key.quantity.empty());
  };
  if (std::ranges::any_of(cosmology_keys(), spoils)) return;

  Cosmology& cosmology = state.settings.cosmology;
  const double per_h2 = 1 / (cosmology.h * cosmology.h);
  cosmology.cdm = density(state, {{"omega_cdm", per_h2}, {"Omega_cdm"}}, 1);
  cosmology.baryons = density(state, {{"omega_b", per_h2}, {"Omega_b"}}, 0);
  cosmology.photons =
      density(state, {{"T_cmb", photon_density_per_kelvin4 * per_h2, 4}, {"omega_g", per_h2}, {"Omega_g"}}, 0);
  const double per_neutrino = 7.0 / 8 * std::pow(4.0 / 11, 4.0 / 3) * cosmology.photons;
  cosmology.massless_neutrinos =
      density(state, {{"N_ur", per_neutrino}, {"N_eff", per_neutrino}, {"omega_ur", per_h2}, {"Omega_ur"}},
              standard_neutrino_number * per_neutrino);
  cosmology.non_cold = non_cold_species(state);
  resolve_fluid(state, per_h2);
  check_budget(state);
}

}  // namespace lapse
