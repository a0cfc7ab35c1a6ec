#include "analysis/sky/past_cone.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "analysis/sky/options.hpp"

namespace lapse::analysis {
namespace {

constexpr double rounding = 1e-9;  // of radii in box units, and of cosines

bool is_same_direction(const Triple& first, const Triple& second) {
  return std::hypot(first[0] - second[0], first[1] - second[1], first[2] - second[2]) < 1e-6;
}

/// Finds the shells of one stored cone in its files.
class ShellFinder {
 public:
  ShellFinder(const PastCone& past, int cone, const std::vector<Output>& fields)
      : past_(past),
        cone_(cone),
        wish_(past.settings.output.cones[cone]),
        rows_(read_info(past.settings.output, cone)) {
    for (const Output field : fields) {
      if (wish_.outputs.contains(field)) std::ranges::copy(map_components(field), std::back_inserter(components_));
    }
  }

  /// Nothing if the light passed before the cone's first cycle.
  std::optional<MapShell> find(double radius) {
    const double tau = past_.timeline.observer_time() - radius;
    const auto later = std::ranges::lower_bound(rows_, tau - past_.timeline.tolerance(), {}, &InfoRow::tau);
    if (later == rows_.begin()) return {};
    if (later == rows_.end()) {
      throw InputError(fmt::format("{}: the file ends before the cone has shrunk to {:g} Mpc/h",
                                   cone_path(past_.settings.output, cone_, "info.bin").string(), in_mpc(radius)));
    }
    const InfoRow& earlier = *(later - 1);
    MapShell shell{.cone = cone_, .radius = radius, .reach = radius, .step = later->tau - earlier.tau};
    shell.phase = (tau - earlier.tau) / shell.step;
    for (const auto component : components_) {
      shell.components[component] = {stored(earlier.cycle, component, shell), stored(later->cycle, component, shell)};
    }
    return shell;
  }

 private:
  [[nodiscard]] double in_mpc(double radius) const { return radius * past_.settings.box_size; }

  /// The first call gives the shell its pixels, and later ones must agree.
  StoredShell stored(Index cycle, std::string_view component, MapShell& shell) {
    const auto path = cone_map_path(past_.settings.output, cone_, cycle, component);
    if (!files_.contains(path)) files_[path] = list_shells(path);
    const auto& held = files_[path];
    const auto found = std::ranges::find_if(
        held, [&](const StoredShell& one) { return std::abs(one.header.radius - shell.radius) < rounding; });
    if (found == held.end()) {
      throw InputError(
          fmt::format("{}: no shell lies at {:g} Mpc/h; the file is cut short, or the run had other "
                      "settings or a covering below 2",
                      path.string(), in_mpc(shell.radius)));
    }
    const ShellHeader& header = found->header;
    if (shell.nside == 0) {
      shell.nside = header.nside;
      shell.pixels = header.pixels;
    }
    if (header.nside != shell.nside || header.pixels != shell.pixels || !fits_settings(header)) {
      throw InputError(
          fmt::format("{}: the shell at {:g} Mpc/h is from a run with another mesh, box, direction, "
                      "opening angle or Nside",
                      path.string(), in_mpc(shell.radius)));
    }
    return *found;
  }

  [[nodiscard]] bool fits_settings(const ShellHeader& header) const {
    // A ring may lie exactly on the rim, and the writer may have rounded either way.
    const auto fits = [&](double slack) {
      return header.pixels == shell_pixels(header.nside, std::clamp(cos_opening(wish_) + slack, -1.0, 1.0));
    };
    return header.mesh == past_.settings.n && std::abs(header.box_size / past_.settings.box_size - 1) < 1e-6 &&
           is_same_direction(header.direction, wish_.direction) && (fits(0) || fits(1e-14) || fits(-1e-14));
  }

  const PastCone& past_;
  int cone_;
  const ConeSettings& wish_;
  std::vector<InfoRow> rows_;
  std::vector<std::string_view> components_;
  std::map<std::filesystem::path, std::vector<StoredShell>> files_;
};

void check_one_view(const OutputSettings& output, std::span<const int> cones) {
  const ConeSettings& first = output.cones[cones[0]];
  for (const int cone : cones) {
    if (!have_one_observer(output.cones[cone], first) ||
        !is_same_direction(output.cones[cone].direction, first.direction)) {
      throw InputError(
          fmt::format("cone {} cannot continue cone {}, since it has another vertex, redshift or direction; "
                      "choose the cones with -l",
                      cone, cones[0]));
    }
  }
}

void check_continuation(const PastCone& past, int cone) {
  const ConeSettings& wish = past.settings.output.cones[cone];
  const double end = past.shells.empty() ? 0 : past.shells.back().reach * past.settings.box_size;
  if (wish.near > end * (1 + rounding)) {
    throw InputError(
        fmt::format("cone {} begins at {:g} Mpc/h, so that the shells from {:g} Mpc/h on are missing; "
                    "list the cones from the observer outwards with -l",
                    cone, wish.near, end));
  }
}

void append(std::vector<MapShell>& shells, MapShell shell, double own_cos_opening) {
  shell.cos_opening = std::max(own_cos_opening, shells.empty() ? -1 : shells.back().cos_opening);
  shell.seen_pixels =
      shell.cos_opening == own_cos_opening ? shell.pixels : shell_pixels(shell.nside, shell.cos_opening);
  if (!shells.empty()) shell.reach = std::max(shell.reach, shells.back().reach);
  shells.push_back(std::move(shell));
}

/// Adds the shells of a cone beyond those that are there, until one lies at or beyond `wanted`.
/// Returns whether the next cone is needed.
bool add_shells(PastCone& past, int cone, const std::vector<Output>& fields, double wanted) {
  check_continuation(past, cone);
  const ConeSettings& wish = past.settings.output.cones[cone];
  const double per_box = static_cast<double>(past.settings.n) * wish.shell_factor;
  const double near = wish.near / past.settings.box_size;
  const double far = wish.far / past.settings.box_size;
  ShellFinder finder(past, cone, fields);
  auto& shells = past.shells;
  for (Index j = std::lround(std::ceil((near - rounding) * per_box));; ++j) {
    const double radius = static_cast<double>(j) / per_box;
    if (radius > far + rounding) break;
    if (!shells.empty() && radius < shells.back().radius + rounding) continue;
    std::optional<MapShell> shell;
    try {
      shell = finder.find(radius);
    } catch (const InputError&) {
      // Rounding decides whether a cone has a shell exactly at either of its ends.
      if (radius > far - rounding || (j > 0 && near * per_box > static_cast<double>(j))) continue;
      throw;
    }
    if (!shell && radius > far - rounding) break;
    if (!shell) return false;
    append(shells, *shell, cos_opening(wish));
    if (j > 0 && radius >= wanted - rounding) return false;
  }
  if (!shells.empty()) shells.back().reach = std::max(shells.back().reach, far);
  return true;
}

/// Rising, in box units.
std::vector<double> source_radii(const ToolCall& call, const PastCone& past) {
  std::vector<double> radii;
  const auto above = [](double low) {
    return [low](const Value& value) { return value.reals({.low = low, .excludes_low = true}); };
  };
  if (call.given.contains("-d") && call.given.contains("-z")) throw InputError("give either -d or -z, not both");
  if (call.given.contains("-d")) {
    for (const double distance : read_option(call, "-d", above(0))) radii.push_back(distance / past.settings.box_size);
  }
  if (call.given.contains("-z")) {
    for (const double z : read_option(call, "-z", above(past.observer().redshift))) {
      radii.push_back(past.timeline.radius(z));
    }
  }
  std::ranges::sort(radii);
  return radii;
}

Source place_source(const PastCone& past, double radius) {
  const auto& shells = past.shells;
  if (radius > shells.back().reach + rounding) {
    const double box = past.settings.box_size;
    throw InputError(fmt::format("the source at {:g} Mpc/h lies beyond the cone, which ends at {:g} Mpc/h",
                                 radius * box, shells.back().reach * box));
  }
  const auto shell =
      std::ranges::lower_bound(shells.begin() + 1, shells.end() - 1, radius - rounding, {}, &MapShell::radius);
  return {radius, shell - shells.begin()};
}

}  // namespace

ShellField read_field(const MapShell& shell, std::string_view component, ShellReader& reader) {
  const auto& [earlier, later] = shell.components.at(component);
  ShellField field{reader.read(earlier), reader.read(later)};
  for (Index pixel = 0; pixel < shell.pixels; ++pixel) {
    const double change = field.rate[pixel] - field.value[pixel];
    field.value[pixel] += shell.phase * change;
    field.rate[pixel] = change / shell.step;
  }
  return field;
}

std::filesystem::path PastCone::map_path(std::string_view name, Index source) const {
  return result_path(settings.output,
                     sources.size() > 1 ? fmt::format("{}_{}.fits", name, source) : fmt::format("{}.fits", name));
}

std::string PastCone::fields_used(Index last) const {
  std::string text = "phi";
  for (const auto& [component, field] : {std::pair{"chi", "chi"}, std::pair{"B1", "B"}}) {
    std::set<int> with;
    bool everywhere = true;
    for (const MapShell& shell : std::span(shells).first(last + 1)) {
      if (shell.components.contains(component)) {
        with.insert(shell.cone);
      } else {
        everywhere = false;
      }
    }
    if (!with.empty()) text += fmt::format(", {}", field);
    if (!with.empty() && !everywhere) text += fmt::format(" (cone {})", fmt::join(with, " and "));
  }
  return text;
}

PastCone open_past_cone(const ToolCall& call, const std::vector<Output>& fields, Extent extent) {
  const Settings settings = settings_with_cones(call);
  const auto cones = chosen_cones(call, settings, Output::phi, "phi");
  check_one_view(settings.output, cones);
  PastCone past{settings, cones, Timeline(settings, cones)};
  const auto radii = source_radii(call, past);
  if (radii.empty() && extent == Extent::to_the_sources) throw InputError("name the sources with -d or -z");

  const double wanted = extent == Extent::all ? std::numeric_limits<double>::infinity() : radii.back();
  for (const int cone : cones) {
    if (!add_shells(past, cone, fields, wanted)) break;
  }
  if (past.shells.size() < 2) throw InputError("the cone has no shell but that at the observer");
  for (const double radius : radii) past.sources.push_back(place_source(past, radius));
  return past;
}

}  // namespace lapse::analysis
