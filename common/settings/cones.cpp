#include "common/settings/cones.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/core/errors.hpp"
#include "common/core/words.hpp"
#include "common/cosmology/background.hpp"
#include "common/settings/expansion.hpp"
#include "common/settings/output_names.hpp"

namespace lapse {
namespace {

constexpr Index unnumbered = -1;
constexpr Index largest_nside = 1 << 20;
constexpr double degree = std::numbers::pi / 180;

/// One cone's lines, by the last part of their keys in lower case.
using Lines = std::map<std::string, const Value*, std::less<>>;

/// Throws BadInput. The box size is 0 if its own line is wrong.
using Reader = void (*)(const Value&, ParseState&, ConeSettings&);

void read_vertex(const Value& value, ParseState& state, ConeSettings& cone) {
  const std::vector<double> x = value.reals({.low = 0});
  if (x.size() != 3) throw BadInput(fmt::format("needs 3 coordinates, not {}", x.size()));
  const double box_size = state.settings.box_size;
  if (box_size > 0 && std::ranges::max(x) >= box_size) {
    throw BadInput(fmt::format("{} must be below boxsize = {}", std::ranges::max(x), box_size));
  }
  cone.vertex = {x[0], x[1], x[2]};
}

void read_distance(const Value& value, ParseState& /*state*/, ConeSettings& cone) {
  const std::vector<double> ends = value.reals({.low = 0, .high = 1e12});
  if (ends.size() > 2) throw BadInput("needs the far distance, or the near and the far one");
  cone.near = ends.size() == 1 ? 0 : std::ranges::min(ends);
  cone.far = std::ranges::max(ends);
  if (cone.near == cone.far) throw BadInput(fmt::format("nothing lies between {0} and {0} Mpc/h", cone.far));
}

void read_direction(const Value& value, ParseState& /*state*/, ConeSettings& cone) {
  const std::vector<double> x = value.reals({.low = -1e100, .high = 1e100});
  if (x.size() == 2) {
    const double polar = x[0] * degree;
    const double azimuth = x[1] * degree;
    // At the poles the azimuth must not turn the maps.
    const double sine = std::fmod(x[0], 180) == 0 ? 0 : std::sin(polar);
    cone.direction = {sine * std::cos(azimuth), sine * std::sin(azimuth), std::cos(polar)};
    return;
  }
  if (x.size() != 3) throw BadInput("needs 3 components, or the polar angle and the azimuth in degrees");
  const double length = std::hypot(x[0], x[1], x[2]);
  if (!std::isnormal(length)) throw BadInput("the zero vector is no direction");
  cone.direction = {x[0] / length, x[1] / length, x[2] / length};
}

void read_outputs(const Value& value, ParseState& state, ConeSettings& cone) {
  using enum Output;
  for (const std::string_view word : value.words()) {
    const std::optional<Output> output = find_output_name(word);
    if (output == gadget2 || output == multi_gadget2) {
      cone.outputs.insert(gadget2);
    } else if (output && std::set{phi, chi, B, hij}.contains(*output)) {
      cone.outputs.insert(*output);
    } else if (word.find_first_of(";\"'") != std::string_view::npos) {
      throw BadInput(fmt::format("'{}' is not a name; separate names by commas", excerpt(word)));
    } else if (!is_output_name(word)) {
      constexpr std::array<std::string_view, 5> known{"Gadget2", "phi", "chi", "B", "hij"};
      state.diagnostics.warn(value.location(), fmt::format("unknown output '{}' is left out; the nearest is '{}'",
                                                           excerpt(word), nearest_name(word, known)));
    } else {
      state.diagnostics.warn(
          value.location(),
          fmt::format("'{}' is left out: cones have only Gadget2, phi, chi, B and hij", excerpt(word)));
    }
  }
}

Index allowed_nside(Index at_least) {
  return static_cast<Index>(std::bit_ceil(static_cast<std::uint64_t>(std::max<Index>(at_least, 2))));
}

void read_nside(const Value& value, ParseState& /*state*/, ConeSettings& cone) {
  const std::vector<Index> range = value.integers(1, largest_nside);
  if (range.size() > 2 || range.front() > range.back()) throw BadInput("needs one value, or a minimum and a maximum");
  cone.min_nside = allowed_nside(range.front());
  cone.max_nside = allowed_nside(range.back());
}

template <double ConeSettings::*field, int high>
void read_positive(const Value& value, ParseState& /*state*/, ConeSettings& cone) {
  cone.*field = value.real({.low = 0, .high = high, .excludes_low = true});
}

void read_shell_factor(const Value& value, ParseState& /*state*/, ConeSettings& cone) {
  cone.shell_factor = value.real({.low = 1e-3, .high = 1e3});
}

void read_redshift(const Value& value, ParseState& /*state*/, ConeSettings& cone) {
  cone.redshift = value.real({.low = -1, .high = 1e12, .excludes_low = true});
}

struct ConeKey {
  std::string_view name;
  Reader read;
  bool inherited;  ///< by numbered cones, from the line without a number
};

constexpr std::array cone_keys{
    ConeKey{"vertex", read_vertex, false},
    ConeKey{"redshift", read_redshift, false},
    ConeKey{"distance", read_distance, false},
    ConeKey{"direction", read_direction, false},
    ConeKey{"opening half-angle", read_positive<&ConeSettings::half_angle, 180>, false},
    ConeKey{"outputs", read_outputs, true},
    ConeKey{"nside", read_nside, true},
    ConeKey{"pixel factor", read_positive<&ConeSettings::pixel_factor, 1'000'000>, true},
    ConeKey{"shell factor", read_shell_factor, true},
    ConeKey{"covering", read_positive<&ConeSettings::covering, 10'000>, true},
};

const ConeKey* find_cone_key(std::string_view name) {
  const auto* key = std::ranges::find(cone_keys, name, &ConeKey::name);
  return key == cone_keys.end() ? nullptr : key;
}

/// A cone's line for a key, or null.
const Value* line_for(std::string_view name, const Lines& own, const Lines& shared) {
  const Lines& lines = own.contains(name) || !find_cone_key(name)->inherited ? own : shared;
  const auto line = lines.find(name);
  return line == lines.end() ? nullptr : line->second;
}

/// By the cone's number.
std::map<Index, Lines> sort_lines(ParseState& state) {
  std::map<Index, Lines> cones{{unnumbered, {}}};
  for (const Value& line : state.cone_lines) {
    const std::string key = lower_case(single_spaced(line.location().key));
    std::string_view name = std::string_view(key).substr(key.find(' ') + 1);
    Index number = unnumbered;
    if (name.find_first_of("0123456789") == 0) {
      name.remove_prefix(std::from_chars(name.data(), name.data() + name.size(), number).ptr - name.data());
      if (number == unnumbered) number = std::numeric_limits<Index>::max();  // too long to read
    }
    name = trim(name);
    if (find_cone_key(name) == nullptr) {
      state.diagnostics.error(line.location(), "is no key of a light cone");
    } else if (const auto [first, is_new] = cones[number].emplace(name, &line); !is_new) {
      state.diagnostics.error(line.location(),
                              fmt::format("repeats the key of line {}", first->second->location().line));
    }
  }
  return cones;
}

/// Reads cones, and keeps track of the lines that they use.
class ConeReader {
 public:
  ConeReader(ParseState& state, const Lines& shared) : state_(state), shared_(shared) {}

  [[nodiscard]] bool has_used(const Value* line) const { return used_.contains(line); }

  ConeSettings read(const Lines& own) {
    ConeSettings cone;
    cone.far = state_.settings.box_size / 2;
    cone.max_nside = allowed_nside(state_.settings.n);
    if (line_for("covering", own, shared_) == nullptr) cone.covering = default_covering();
    for (const ConeKey& key : cone_keys) {
      if (const Value* line = line_for(key.name, own, shared_)) apply(key.read, *line, cone);
    }
    return cone;
  }

 private:
  /// A line that several cones share is reported once.
  void apply(Reader reader, const Value& line, ConeSettings& cone) {
    const bool first = used_.insert(&line).second;
    Diagnostics others;
    if (!first) std::swap(others, state_.diagnostics);
    try {
      reader(line, state_, cone);
    } catch (const BadInput& bad) {
      state_.diagnostics.error(line.location(), bad.what());
    }
    if (!first) std::swap(others, state_.diagnostics);
  }

  double default_covering() {
    ConeSettings shared;
    if (const Value* line = line_for("shell factor", {}, shared_)) apply(read_shell_factor, *line, shared);
    return 2 + 4 / (state_.settings.courant_factor * shared.shell_factor);
  }

  ParseState& state_;
  const Lines& shared_;
  std::set<const Value*> used_;
};

/// Why a line of the cone `number` was not used, when `cones` were found.
std::string why_unused(Index number, std::string_view name, bool has_unnumbered_cone, std::size_t cones) {
  if (has_unnumbered_cone) return "'lightcone vertex' defines the only cone, and hides the numbered ones";
  if (number != unnumbered) return fmt::format("there is no 'lightcone {} vertex', so the cones end there", cones);
  if (cones == 0) return "there is no 'lightcone vertex'";
  if (find_cone_key(name)->inherited) return "every cone has a line of its own";
  return fmt::format("numbered cones do not inherit it; write 'lightcone 0 {}'", name);
}

void warn_of_gaps(ParseState& state, const ConeSettings& cone, const Lines& own, const Lines& shared) {
  const auto location = [&](std::string_view name) {
    const Value* line = line_for(name, own, shared);
    return (line == nullptr ? own.at("vertex") : line)->location();
  };
  if (cone.outputs.empty())
    state.diagnostics.warn(location("outputs"), "this cone has no outputs, and gets only info files");
  if (cone.covering < 2 && cone.outputs.size() > cone.outputs.count(Output::gadget2)) {
    state.diagnostics.warn(location("covering"),
                           "with a covering below 2, lcmap and raytrace cannot use this cone's shells");
  }

  const Settings& settings = state.settings;
  if (state.diagnostics.has_errors() || !check_expansion(state, cone.redshift)) return;
  if (settings.initial.restart.cycle >= 0) return;  // the run before has written the outer part
  const double reach =
      settings.box_size * Background(settings.cosmology, settings.box_size)
                              .conformal_interval(1 / (1 + settings.initial_redshift), 1 / (1 + cone.redshift));
  if (reach <= 0) {
    state.diagnostics.warn(location("redshift"), fmt::format("the cone is empty: it is observed before the run, which "
                                                             "starts at z = {:g}",
                                                             settings.initial_redshift));
  } else if (reach < cone.far) {
    state.diagnostics.warn(location("distance"),
                           fmt::format("the cone ends at {:.6g} Mpc/h, not {:g}, since the run starts "
                                       "at z = {:g}",
                                       reach, cone.far, settings.initial_redshift));
  }
}

}  // namespace

void resolve_cones(ParseState& state) {
  const std::map<Index, Lines> lines = sort_lines(state);
  const auto exists = [&](Index number) { return lines.contains(number) && lines.at(number).contains("vertex"); };
  std::vector<Index> numbers;
  if (exists(unnumbered)) numbers.push_back(unnumbered);
  while (!exists(unnumbered) && exists(std::ssize(numbers))) numbers.push_back(std::ssize(numbers));

  if (numbers.size() > max_cones) {
    state.diagnostics.error(lines.at(max_cones).at("vertex")->location(),
                            fmt::format("{} cones exceed the limit of {}", numbers.size(), max_cones));
    return;
  }

  std::vector<ConeSettings>& cones = state.settings.output.cones;
  ConeReader reader(state, lines.at(unnumbered));
  for (const Index number : numbers) cones.push_back(reader.read(lines.at(number)));

  for (const auto& [number, own] : lines) {
    for (const auto& [name, line] : own) {
      if (reader.has_used(line)) continue;
      state.diagnostics.warn(line->location(),
                             "has no effect: " + why_unused(number, name, exists(unnumbered), cones.size()));
    }
  }
  if (state.diagnostics.has_errors()) return;
  for (std::size_t i = 0; i < cones.size(); ++i) {
    warn_of_gaps(state, cones[i], lines.at(numbers[i]), lines.at(unnumbered));
  }
}

}  // namespace lapse
