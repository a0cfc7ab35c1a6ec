#include "common/settings/expansion.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/cosmology/background.hpp"

namespace lapse {
namespace {

/// The first scale factor up to `last` at which a negative Lambda outweighs all else, to 2 %.
std::optional<double> standstill(const Background& background, double last) {
  if (background.cosmology().lambda() >= 0) return std::nullopt;
  constexpr double step = 1.02;
  constexpr double earliest = 1e-6;
  for (auto i = static_cast<int>(std::max(0.0, std::log(last / earliest) / std::log(step))); i >= 0; --i) {
    const double a = last * std::pow(step, -i);
    if (background.density(a) <= 0) return a;
  }
  return std::nullopt;
}

}  // namespace

bool check_expansion(ParseState& state, double redshift) {
  const Settings& settings = state.settings;
  const Background background(settings.cosmology, settings.box_size);
  const double last = 1 / (1 + std::min(redshift, settings.initial_redshift));
  if (const auto a = standstill(background, last)) {
    state.diagnostics.error(
        state.location(state.has("omega_fld") ? "omega_fld" : "Omega_fld"),
        fmt::format("leaves Omega_Lambda = {:.3g}, which stops the expansion near z = {:.3g}, but the "
                    "run goes on to z = {:g}",
                    settings.cosmology.lambda(), 1 / *a - 1, 1 / last - 1));
    return false;
  }
  for (const double z : {settings.initial_redshift, redshift}) {
    if (std::isfinite(background.hubble(1 / (1 + z)))) continue;
    state.diagnostics.error(
        state.location(""),
        fmt::format("the expansion rate overflows at z = {:g}; check m_ncdm, T_ncdm, w0_fld and wa_fld", z));
    return false;
  }
  return true;
}

void check_expansion(ParseState& state) {
  if (state.diagnostics.has_errors()) return;
  const Settings& settings = state.settings;
  double last = settings.initial_redshift;
  for (const auto* list : {&settings.output.snapshot_redshifts, &settings.output.spectrum_redshifts}) {
    if (!list->empty()) last = std::min(last, list->back());
  }
  check_expansion(state, last);
}

}  // namespace lapse
