#include "common/linear/class_parameters.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numbers>

#include "common/core/text_file.hpp"
#include "common/core/words.hpp"

namespace lapse {
namespace {

using namespace std::string_view_literals;

/// They would have no effect, or a false one.
constexpr std::array reserved_keys{"A_s"sv,
                                   "n_s"sv,
                                   "k_pivot"sv,
                                   "sigma8"sv,
                                   "ln10^{10}A_s"sv,
                                   "ln_A_s_1e10"sv,
                                   "alpha_s"sv,
                                   "Omega_k"sv,
                                   "Nbody gauge transfer functions"sv,
                                   "nbody_gauge_transfer_functions"sv};
/// Files that were written for gevolution have these keys of CLASS 2.
constexpr std::array retired_keys{"recfast_z_initial"sv, "recfast_Nz0"sv};
constexpr std::string_view old_sampling_key = "perturb_sampling_stepsize";
constexpr std::string_view sampling_key = "perturbations_sampling_stepsize";

/// Fewer digits than a double has, so that rounding on another machine does not miss the cache.
std::string number(double value) { return fmt::format("{:.10g}", value); }

std::string list_of(const std::vector<NonCold>& all, double NonCold::*member) {
  std::string list;
  for (const NonCold& species : all) list.append(list.empty() ? "" : ",").append(number(species.*member));
  return list;
}

ClassParameters own_parameters(const Settings& settings) {
  const Cosmology& cosmology = settings.cosmology;
  ClassParameters parameters{
      {"output", "dTk,vTk"},
      {"gauge", "synchronous"},
      {"extra_metric_transfer_functions", "yes"},
      {"P_k_max_h/Mpc", number(2 * std::numbers::pi * static_cast<double>(settings.n) / settings.box_size)},
      {"z_max_pk", number(1.015 * settings.initial_redshift + 0.02)},  // derivatives reach back by 1 % in a
      {"h", number(cosmology.h)},
      {"Omega_cdm", number(cosmology.cdm)},
      {"Omega_b", number(cosmology.baryons)},
      {"Omega_g", number(cosmology.photons)},
      {"Omega_ur", number(cosmology.massless_neutrinos)},
      {"Omega_fld", number(cosmology.fluid.density)},
      {"N_ncdm", std::to_string(cosmology.non_cold.size())}};
  if (cosmology.fluid.density != 0) {
    parameters.insert({{"w0_fld", number(cosmology.fluid.w0)},
                       {"wa_fld", number(cosmology.fluid.wa)},
                       {"cs2_fld", number(cosmology.fluid.sound_speed_squared)}});
  }
  if (!cosmology.non_cold.empty()) {
    parameters.insert({{"m_ncdm", list_of(cosmology.non_cold, &NonCold::mass)},
                       {"T_ncdm", list_of(cosmology.non_cold, &NonCold::temperature)},
                       {"deg_ncdm", list_of(cosmology.non_cold, &NonCold::degeneracy)}});
  }
  return parameters;
}

/// As CLASS reads its files: '#' begins a comment, and a line without a key, '=' and a value is one too.
ClassParameters read_class_file(const std::filesystem::path& path, const ClassParameters& own,
                                Diagnostics& diagnostics) {
  ClassParameters parameters;
  Index line_number = 0;
  for (const std::string& whole_line : read_lines(path, mebibyte)) {
    ++line_number;
    const std::string_view line = std::string_view(whole_line).substr(0, whole_line.find('#'));
    const std::size_t sign = line.find('=');
    if (sign == std::string_view::npos) continue;
    const std::string_view written = trim(line.substr(0, sign));
    const std::string_view value = trim(line.substr(sign + 1));
    if (written.empty() || value.empty()) continue;

    const SourceLocation location{path.string(), line_number, excerpt(written)};
    const std::string key(written == old_sampling_key ? sampling_key : written);
    if (std::ranges::count(retired_keys, key) > 0) {
      diagnostics.warn(location, "is left out, since CLASS 3 has no such parameter");
    } else if (own.contains(key) || std::ranges::count(reserved_keys, key) > 0) {
      diagnostics.error(location, "follows from the settings file, and cannot be given to CLASS with -p");
    } else if (!parameters.emplace(key, value).second) {
      diagnostics.error(location, "is given twice");
    }
  }
  return parameters;
}

}  // namespace

ClassParameters class_parameters(const Settings& settings, Diagnostics& diagnostics) {
  if (settings.cosmology.photons <= 0)
    diagnostics.error({"T_cmb", 0, {}}, "must be positive in a run that needs CLASS");
  if (settings.cosmology.baryons <= 0)
    diagnostics.error({"omega_b", 0, {}}, "must be positive in a run that needs CLASS");
  ClassParameters parameters = own_parameters(settings);
  if (const auto& file = settings.linear.class_file) {
    try {
      parameters.merge(read_class_file(*file, parameters, diagnostics));
    } catch (const BadInput& bad) {
      diagnostics.error({file->string(), 0, {}}, bad.what());
    }
  }
  return parameters;
}

}  // namespace lapse
