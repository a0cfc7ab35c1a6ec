#include "common/settings/species.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace lapse {
namespace {

/// The last entry of a short list repeats.
double repeating(const std::vector<double>& list, std::size_t location, double fallback) {
  return list.empty() ? fallback : list[std::min(location, list.size() - 1)];
}

void resolve_tilings(ParseState& state) {
  auto& species = state.settings.species;
  const std::vector<double> tilings = state.list("tiling factor");
  if (!state.has("tiling factor")) {
    state.diagnostics.warn(state.location("tiling factor"), "is missing, so the box holds one copy of the template");
  }
  warn_of_surplus(state, "tiling factor", tilings.size(), species.size());
  for (std::size_t s = 0; s < species.size(); ++s) {
    species[s].tiling = static_cast<Index>(repeating(tilings, s, 1));
    if (species[s].tiling == 0 && !species[s].non_cold) {
      state.diagnostics.error(state.location("tiling factor"),
                              fmt::format("0 leaves '{}' without particles; it must be at least 1", species[s].tag));
    }
  }
}

}  // namespace

void warn_of_surplus(ParseState& state, std::string_view key, std::size_t entries, std::size_t species) {
  if (entries <= species) return;
  state.diagnostics.warn(state.location(key),
                         fmt::format("has {} entries for {} species; the surplus is not used", entries, species));
}

void resolve_species(ParseState& state) {
  Settings& settings = state.settings;
  const Cosmology& cosmology = settings.cosmology;
  if (settings.initial.baryons != BaryonTreatment::sample) {
    settings.species = {{"cdm", cosmology.cold()}};
  } else {
    settings.species = {{"cdm", cosmology.cdm}, {"b", cosmology.baryons}};
    if ((cosmology.cdm == 0 || cosmology.baryons == 0) && !state.diagnostics.has_errors()) {
      state.diagnostics.error(state.location("baryon treatment"), "'sample' needs both baryons and cold dark matter");
    }
  }
  for (int p = 0; p < std::ssize(cosmology.non_cold); ++p) {
    settings.species.push_back({fmt::format("ncdm{}", p), cosmology.non_cold[p].density, p});
  }
  if (settings.initial.generator != GeneratorKind::from_disk) resolve_tilings(state);

  for (const std::string_view key : {"T_ncdm", "deg_ncdm", "switch delta_ncdm", "switch B ncdm"}) {
    const std::size_t masses = state.list("m_ncdm").size();
    if (masses > 0) warn_of_surplus(state, key, state.list(key).size(), masses);
  }
  const std::vector<double> tracers = state.list("tracer factor");
  warn_of_surplus(state, "tracer factor", tracers.size(), settings.species.size());
  for (std::size_t s = 0; s < std::min(tracers.size(), settings.species.size()); ++s) {
    settings.species[s].tracer_factor = static_cast<Index>(tracers[s]);
  }
}

void resolve_switches(ParseState& state) {
  // The correction of N-body gauge takes derivatives from a little later than the present time.
  constexpr double last_newtonian_chi = 0.011;
  Settings& settings = state.settings;
  const bool newtonian = settings.gravity == Gravity::newton;
  double chi_switch = newtonian ? last_newtonian_chi : 0;
  for (SpeciesSettings& species : settings.species) {
    if (!species.non_cold) continue;
    const double start = has_particles(species, settings) ? settings.initial_redshift : 0;
    species.density_switch = repeating(state.list("switch delta_ncdm"), *species.non_cold, start);
    species.momentum_switch = repeating(state.list("switch B ncdm"), *species.non_cold, species.density_switch);
    chi_switch = std::max(chi_switch, species.density_switch);
  }
  if (!state.has("switch linear chi")) settings.linear.chi_switch = chi_switch;
  if (newtonian && settings.linear.chi_switch <= 0.01) settings.linear.chi_switch = last_newtonian_chi;
}

}  // namespace lapse
