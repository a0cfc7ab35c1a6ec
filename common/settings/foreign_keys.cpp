#include "common/settings/foreign_keys.hpp"
#include "common/settings/extension_instance.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include <algorithm>
#include <array>
#include <vector>

#include "common/core/words.hpp"
#include "common/settings/keys.hpp"

namespace lapse {
namespace {

constexpr std::string_view class_keys =
    "output, gauge, p_k_max_h/mpc, p_k_max_1/mpc, z_pk, z_max_pk, root, overwrite_root, "
    "extra?metric?transfer?functions, *_in_current_gauge, non?linear, halofit_*, hmcode_*, headers, format, "
    "write[ _]*, k_output_values, *_verbose, modes, lensing, l_max_*, k_per_decade_*, yhe, recombination, "
    "reio_parametrization, z_reio, tau_reio, reionization_*, helium_fullreio_*, perturb*_sampling_stepsize, "
    "recfast_*, tol_*";

/// Keys for CLASS that are harmless only with the value that lapse assumes.
struct Assumption {
  std::string_view patterns;
  std::string_view value;
  std::string_view feature;
};

constexpr std::array assumptions{
    Assumption{"p_k_ini?type, pk_ini_type", "analytic_Pk", "primordial spectra other than the power law"},
    Assumption{"ic", "ad", "isocurvature modes"},
};

constexpr std::array refusals{
    Refusal{"h0, h_0, hubble, hubbleparam, *theta_s*", "is not read; give the Hubble constant as h, in 100 km/s/Mpc"},
    Refusal{"sigma8, sigma_8, s8, s_8, ln*a_s*, loga", "is not read; give the primordial amplitude as A_s"},
    Refusal{"alpha_s, beta_s, n_run, nrun, f_nl*, fnl*, g_nl", "lapse supports only a Gaussian power-law spectrum"},
    Refusal{"omega_lambda, omegalambda, omega_l, omega_de", "is not read; Lambda is what closes the density budget"},
    Refusal{"omega_m, omegam, omega0, omega_matter, ombh2, omch2",
            "is not read; give omega_cdm and omega_b (Omega h^2), or Omega_cdm and Omega_b"},
    Refusal{"omega_ncdm, omega_nu, omnuh2, mnu, m_nu, ksi_ncdm",
            "is not read; non-cold species are given by m_ncdm, T_ncdm and deg_ncdm"},
    Refusal{"w, w0, w_0, wa, w_a, fluid_equation_of_state, use_ppf",
            "is not read; a dark-energy fluid is given by Omega_fld, w0_fld, wa_fld and cs2_fld"},
    Refusal{"*_smg, gravity_model, expansion_model, mg[ _]*, non_linear_cg, c3, k_s, h0r_c, screening*, k_screen, fr0, "
            "f_r0, f(r)*, fofr*",
            "asks for modified gravity, which lapse does not support"},
    Refusal{"fifth, bckopt, as_?*, astar, amg, betastar, xistar, icamp*, *symmetron*",
            "asks for a symmetron field, which lapse does not support"},
    Refusal{"*kessence*, *k-essence*, *_kgb, nke_numsteps, *_scf, scf_*",
            "asks for a scalar field, which lapse does not support"},
    Refusal{"defect*, ncomponents, eta2, lambda, friction_coeff, dissipation*",
            "asks for topological defects, which lapse does not support"},
    Refusal{"*_dcdm*, *_idm*, *_idr", "asks for decaying or interacting dark matter, which lapse does not support"},
};

bool matches(const std::string& key, std::string_view patterns) {
  return std::ranges::any_of(split_commas(patterns), [&](std::string_view pattern) {
    return fnmatch(std::string(pattern).c_str(), key.c_str(), 0) == 0;
  });
}

std::string_view nearest_key(std::string_view name, std::span<const Key> keys) {
  std::vector<std::string_view> names;
  for (const Key& key : keys) names.push_back(key.name);
  // Of omega_b and Omega_b, offer the one that begins as the user's does.
  std::stable_partition(names.begin(), names.end(),
                        [&](std::string_view key) { return name.starts_with(key.front()); });
  return nearest_name(name, names);
}

/// Without its number, a key of a light cone means something else.
std::string suggestion(std::string_view name) {
  const std::string_view nearest = nearest_key(name, all_keys());
  constexpr std::string_view cone = "lightcone ";
  constexpr std::string_view digits = "0123456789";
  const std::size_t begin = name.find_first_of(digits);
  if (!nearest.starts_with(cone) || nearest.ends_with("base") || begin == std::string_view::npos) {
    return std::string(nearest);
  }
  const std::string_view number = name.substr(begin, name.find_first_not_of(digits, begin) - begin);
  return fmt::format("{}{} {}", cone, excerpt(number), nearest.substr(cone.size()));
}

/// One slip turns a short name into many that have nothing to do with it, so those must begin with the same letter.
bool is_near_miss(const std::string& lower, std::string_view key) {
  const std::size_t distance = spelling_distance(lower, key);
  if (key.size() <= 4) return distance == 0 || (distance == 1 && key.size() > 1 && lower[0] == lower_case(key)[0]);
  return distance <= (key.size() >= 7 ? 2U : 1U) || lower.starts_with("omega");
}

}  // namespace

std::string_view class_only_keys() { return class_keys; }

std::span<const Refusal> refused_keys() { return refusals; }

void judge_foreign_key(const Value& value, Diagnostics& diagnostics) {
  const SourceLocation& location = value.location();
  const std::string lower = lower_case(location.key);
  for (const ExtensionInstance& offered : prototypes()) {
    if (!lower.starts_with(offered.name + ' ')) continue;
    diagnostics.error(location, fmt::format("is no key of that extension; the nearest is '{}'",
                                            nearest_key(location.key, all_keys())));
    return;
  }
  if (matches(lower, class_keys)) return;
  for (const auto& [patterns, assumed, feature] : assumptions) {
    if (!matches(lower, patterns)) continue;
    if (!is_spelling(value.text(), assumed)) {
      diagnostics.error(location, fmt::format("lapse does not support {}; the value must be {}", feature, assumed));
    }
    return;
  }
  for (const auto& refusal : refusals) {
    if (matches(lower, refusal.patterns)) {
      diagnostics.error(location, refusal.cause);
      return;
    }
  }
  const std::string_view parameter = nearest_key(location.key, cosmology_keys());
  if (is_near_miss(lower, parameter)) {
    diagnostics.error(location, fmt::format("unknown cosmological parameter; the nearest key is '{}'", parameter));
  } else {
    diagnostics.warn(location, fmt::format("unknown key, ignored; the nearest is '{}'", suggestion(location.key)));
  }
}

}  // namespace lapse
