#include "common/initial/phases.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <vector>

#include "common/initial/potential_modes.hpp"

namespace lapse {
namespace {

/// A restart goes on with the field that the run has had.
bool follows_seed(const Settings& settings) {
  const auto names_seed = [](const std::string& line) { return line.starts_with("seed ="); };
  return settings.initial.generator == GeneratorKind::basic ||
         (settings.initial.restart.cycle >= 0 && std::ranges::any_of(settings.used_lines, names_seed));
}

NodeValues own_phi(Backend& backend, Index n, double a) {
  const Subdomain subdomain = backend.subdomain();
  const auto index = [subdomain, n](Index y, Index z) {
    return ((z - subdomain.z_begin) * (subdomain.y_end - subdomain.y_begin) + y - subdomain.y_begin) * n;
  };
  auto values = std::make_shared<std::vector<double>>(index(subdomain.y_begin, subdomain.z_end));
  backend.read_field(Quantity::phi, a, 1, [&](const FieldRows& rows) {
    const Index y_end = rows.y_begin + std::ssize(rows.values) / n;
    if (rows.z < subdomain.z_begin || rows.z >= subdomain.z_end || rows.y_begin < subdomain.y_begin ||
        y_end > subdomain.y_end) {
      throw std::logic_error("rows of phi came to a rank that does not own them");
    }
    std::ranges::copy(rows.values, values->begin() + index(rows.y_begin, rows.z));
  });
  return [values, index](Index x, Index y, Index z) { return (*values)[index(y, z) + x]; };
}

/// Undoes phi = g curvature / K0 on the live modes.
Modes deviates_per_phi(const LiveModes& live, const LinearAmplitude& curvature) {
  return [live, curvature, laplacian = DisplacementResponse(live.n)](Index nx, Index ny, Index nz,
                                                                     std::span<std::complex<double>> row) {
    const Index end = live.row_end(ny, nz);
    for (std::complex<double>& mode : row) {
      const auto square = static_cast<double>(nx * nx + ny * ny + nz * nz);
      mode = nx < end && square > 0 ? laplacian(nx, ny, nz) / curvature(2 * std::numbers::pi * std::sqrt(square)) : 0;
      ++nx;
    }
  };
}

}  // namespace

void give_phases(Backend& backend, const Settings& settings, const LinearAmplitude& curvature) {
  const LiveModes live{settings.n, settings.initial.sphere};
  if (follows_seed(settings)) {
    backend.set_phases(live_deviates(random_field_of(settings.initial), live), live.largest_square());
    return;
  }
  const double a = 1 / (1 + settings.initial_redshift);
  const FilteredField from_phi{own_phi(backend, settings.n, a), deviates_per_phi(live, curvature)};
  backend.set_phases({{from_phi}, a}, live.largest_square());
}

}  // namespace lapse
