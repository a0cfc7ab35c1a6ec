#include "analysis/sky/shell_metric.hpp"

namespace lapse::analysis {
namespace {

constexpr int phi_place = 9;
constexpr int psi_place = 10;
constexpr int rate_place = 11;
constexpr int b_place = 9;

}  // namespace

void ShellMetric::load(const MapShell& shell) {
  if (!cap_.is(shell.nside, shell.pixels)) {
    cap_ = Cap(shell.nside, shell.pixels);
    stencils_.assign(cap_.rings().size(), {});
    comm_.parallel_for(std::ssize(stencils_),
                       [&](Index ring, int /*thread*/) { stencils_[ring] = RingStencils(cap_, ring); });
  }
  scalars_.resize(shell.pixels);
  ShellField potential = read_field(shell, "phi", reader_);
  const ShellField chi = shell.components.contains("chi") ? read_field(shell, "chi", reader_) : ShellField{};
  cap_.for_each_pixel(comm_, [&](Index /*ring*/, Index /*i*/, Index pixel) {
    const double phi = potential.value[pixel];
    const double psi = chi.value.empty() ? phi : phi - chi.value[pixel];
    scalars_[pixel][phi_place] = static_cast<float>(phi);
    scalars_[pixel][psi_place] = static_cast<float>(psi);
    potential.value[pixel] = phi + psi;
    potential.rate[pixel] = 2 * potential.rate[pixel] - (chi.rate.empty() ? 0 : chi.rate[pixel]);
  });
  vectors_.resize(shell.components.contains("B1") ? shell.pixels : 0);
  if (has_b()) load_b(shell, potential);

  cap_.for_each_pixel(comm_, [&](Index ring, Index i, Index pixel) {
    const auto [radial, t, p] = cap_.rings()[ring].frame(i);
    const Derivatives w = stencils_[ring].apply(cap_, potential.value, i);
    const vec3 along_t = t * w.tt + p * w.tp;
    const vec3 along_p = t * w.tp + p * w.pp;
    Record& record = scalars_[pixel];
    put(record, 0, t * w.t + p * w.p);
    put(record, 3, along_t * t.x + along_p * p.x);
    record[6] = static_cast<float>(along_t.y * t.y + along_p.y * p.y);
    record[7] = static_cast<float>(along_t.z * t.y + along_p.z * p.y);
    record[8] = static_cast<float>(along_t.z * t.z + along_p.z * p.z);
    record[rate_place] = static_cast<float>(potential.rate[pixel]);
  });
}

void ShellMetric::load_b(const MapShell& shell, ShellField& potential) {
  std::array<ShellField, 3> b;
  for (int axis = 0; axis < 3; ++axis) b[axis] = read_field(shell, map_components(Output::B)[axis], reader_);
  // The files have components along the axes of the box.
  const auto in_cone = [&](const auto& component) {
    return to_vector(frame_.to_cone({component(b[0]), component(b[1]), component(b[2])}));
  };
  cap_.for_each_pixel(comm_, [&](Index ring, Index i, Index pixel) {
    const auto [radial, t, p] = cap_.rings()[ring].frame(i);
    const vec3 value = in_cone([&](const ShellField& field) { return field.value[pixel]; });
    const double b_radial = dotprod(value, radial);
    potential.value[pixel] -= b_radial;
    potential.rate[pixel] -= dotprod(in_cone([&](const ShellField& field) { return field.rate[pixel]; }), radial);

    std::array<Derivatives, 3> d;
    for (int axis = 0; axis < 3; ++axis) d[axis] = stencils_[ring].apply(cap_, b[axis].value, i);
    const vec3 along_t = to_vector(frame_.to_cone({d[0].t, d[1].t, d[2].t})) - t * b_radial;
    const vec3 along_p = to_vector(frame_.to_cone({d[0].p, d[1].p, d[2].p})) - p * b_radial;
    Record& record = vectors_[pixel];
    put(record, 0, t * along_t.x + p * along_p.x);
    put(record, 3, t * along_t.y + p * along_p.y);
    put(record, 6, t * along_t.z + p * along_p.z);
    put(record, b_place, value);
  });
}

LocalMetric ShellMetric::at(const vec3& direction, const std::array<vec3, 2>& axes) const {
  const auto project = [&](const vec3& v) { return Pair{dotprod(v, axes[0]), dotprod(v, axes[1])}; };
  const auto project_rows = [&](const vec3& x, const vec3& y, const vec3& z) {
    const auto row = [&](const vec3& axis) { return project(x * axis.x + y * axis.y + z * axis.z); };
    return Matrix{row(axes[0]), row(axes[1])};
  };
  const Footprint footprint = cap_.footprint(direction);
  const Record s = footprint.blend(scalars_);
  LocalMetric local{.theta = footprint.theta,
                    .phi = s[phi_place],
                    .psi = s[psi_place],
                    .rate = s[rate_place],
                    .gradient = project(get(s, 0)),
                    .hessian = project_rows(get(s, 3), {s[4], s[6], s[7]}, {s[5], s[7], s[8]})};
  if (has_b()) {
    const Record v = footprint.blend(vectors_);
    local.b_radial = dotprod(get(v, b_place), direction);
    local.b = project(get(v, b_place));
    local.b_gradient = project_rows(get(v, 0), get(v, 3), get(v, 6));
  }
  return local;
}

}  // namespace lapse::analysis
