// The commands "spectrum" and "halos".
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "analysis/particles/halo_catalogue.hpp"
#include "analysis/particles/particle_spectrum.hpp"
#include "common/core/errors.hpp"
#include "common/core/progress.hpp"
#include "common/core/words.hpp"
#include "common/io/files.hpp"
#include "common/output/spectra.hpp"

namespace lapse::analysis {
namespace {

constexpr Index smallest_mesh = InterlacedDensity::smallest_mesh;
constexpr Index largest_mesh = 8192;

struct LineOfSight {
  int axis = 0;
  double expansion_rate = 1;  ///< H / H0
};

/// Whatever the header's matter and Lambda leave of a flat universe is radiation, unless it is too much for that.
double expansion_rate_from_header(const ParticleInput& input) {
  constexpr double most_radiation = 2e-4;
  const ParticleHeader& header = input.files().header();
  const double rest = 1 - header.omega_matter - header.omega_lambda;
  if (header.omega_matter <= 0 || !(std::abs(rest) < most_radiation)) {
    throw InputError("--redshift-space: the file does not describe a flat Lambda-CDM universe; give --expansion-rate");
  }
  const double a = input.a();
  return std::sqrt((header.omega_matter + std::max(rest, 0.0) / a) / (a * a * a) + header.omega_lambda);
}

std::optional<LineOfSight> line_of_sight(const ToolCall& call, const ParticleInput& input) {
  const auto rate = real_option(call, "--expansion-rate", 0, 1e15);
  const auto given = call.given.find("--redshift-space");
  if (given == call.given.end()) {
    if (rate) throw InputError("--expansion-rate: has no use without --redshift-space");
    return std::nullopt;
  }
  const std::string& name = given->second;
  if (name != "x" && name != "y" && name != "z") {
    throw InputError(fmt::format("--redshift-space: {} is not x, y or z", excerpt(name)));
  }
  return LineOfSight{name[0] - 'x', rate ? *rate : expansion_rate_from_header(input)};
}

/// In redshift space a particle moves by v / (a H) along the line of sight, with v = q / a.
void deposit(const ParticleInput& input, const std::optional<LineOfSight>& sight, InterlacedDensity& density, Log log) {
  constexpr double hubble_today = 100 * km_per_s;  // h / Mpc
  constexpr std::size_t batch = 1 << 20;           // enough to spread over the threads' planes
  const double shift =
      sight ? 1 / (std::pow(input.a(), 2) * sight->expansion_rate * hubble_today * input.box_size()) : 0;
  ProgressBar bar(log, "deposit", input.files().count());
  std::vector<Triple> positions;
  const auto flush = [&] {
    density.add(positions);
    bar.advance(std::ssize(positions));
    positions.clear();
  };
  input.for_each_piece([&](std::span<const Particle> piece) {
    if (positions.size() >= batch) flush();
    for (const Particle& particle : piece) {
      Triple& x = positions.emplace_back(particle.x);
      if (!sight) continue;
      double& along = x[sight->axis];
      along += shift * particle.q[sight->axis];
      if (!std::isfinite(along)) throw InputError("--redshift-space: a particle's shift is not finite");
      along -= std::floor(along);
    }
  });
  flush();
}

std::string spectrum_text(const std::vector<SpectrumBins>& multipoles, const ParticleInput& input,
                          const std::optional<LineOfSight>& sight) {
  const std::string space = sight ? fmt::format(" in redshift space along {}", "xyz"[sight->axis]) : "";
  const double shot_noise = std::pow(input.box_size(), 3) / static_cast<double>(input.files().count());
  std::string text =
      fmt::format("# power spectrum of delta_N{}, with its shot noise of {:e} (Mpc/h)^3\n", space, shot_noise);
  text += fmt::format("# redshift z={:f}\n", 1 / input.a() - 1);
  text += "# k              Pk             sigma(k)       sigma(Pk)      count";
  text += sight ? "   Pk(l=2)        Pk(l=4)\n" : "\n";

  std::vector<std::vector<SpectrumRow>> tables(multipoles.size());
  std::ranges::transform(multipoles, tables.begin(),
                         [&](const SpectrumBins& bins) { return spectrum_rows(bins, 1, input.box_size()); });
  for (std::size_t i = 0; i < tables[0].size(); ++i) {
    const auto& [k, power, sigma_k, sigma_power, count] = tables[0][i];
    text += fmt::format("  {:e}   {:e}   {:e}   {:e}   {}", k, power, sigma_k, sigma_power, count);
    for (std::size_t l = 1; l < tables.size(); ++l) text += fmt::format("   {:e}", tables[l][i].power);
    text += '\n';
  }
  return text;
}

void run_spectrum(const ToolCall& call) {
  const ParticleInput input(call, Geometry::periodic);
  const auto per_side = static_cast<std::uint64_t>(std::llround(std::cbrt(input.files().count())));
  const Index n =
      whole_option(call, "--mesh", smallest_mesh, largest_mesh)
          .value_or(std::clamp<Index>(static_cast<Index>(std::bit_ceil(per_side)), smallest_mesh, largest_mesh));
  const Index bins = whole_option(call, "--bins", 2, 1'000'000).value_or(OutputSettings().bins);
  const std::optional<LineOfSight> sight = line_of_sight(call, input);
  call.log.stream << fmt::format("mesh       {}^3, up to k = {:.4g} h/Mpc\n", n,
                                 std::numbers::pi * static_cast<double>(n) / input.box_size());
  if (sight) call.log.stream << fmt::format("expansion  H / H0 = {:.7g}\n", sight->expansion_rate);

  InterlacedDensity density(n, call.comm);
  deposit(input, sight, density, call.log);
  const auto multipoles = std::move(density).multipoles(bins, sight ? std::optional(sight->axis) : std::nullopt);
  write_text(input.output(), spectrum_text(multipoles, input, sight), call.comm);
  call.log.stream << fmt::format("output     {}\n", input.output().string());
}

/// In box units. A cone fills no known volume, so its particles are taken to stand for all matter.
double mean_separation(const ParticleInput& input) {
  const ParticleFiles& files = input.files();
  if (input.geometry() == Geometry::periodic) return 1 / std::cbrt(files.count());
  const double matter = files.header().omega_matter;
  if (!std::isnormal(matter) || matter < 0) throw InputError("--cone: the file's header does not give Omega_m");
  return std::cbrt(files.particle_mass(input.box_size()) / matter);
}

void run_halos(const ToolCall& call) {
  const ParticleInput input(call, call.given.contains("--cone") ? Geometry::cone : Geometry::periodic);
  if (input.particle_mass() == 0) throw InputError(call.given.at("FILE") + ": has no masses");
  const double length = real_option(call, "--linking-length", 0, 10).value_or(0.2) * mean_separation(input);
  const Index fewest = whole_option(call, "--min-particles", 1, Index{1} << 48).value_or(20);
  call.log.stream << fmt::format("links      shorter than {:.6g} Mpc/h\n", length * input.box_size()) << std::flush;

  const std::vector<Halo> halos = find_halos(input, length, fewest, call.comm);
  const auto spans_the_box = [&](const Halo& halo) { return halo.reach + length >= 0.5; };
  if (input.geometry() == Geometry::periodic && std::ranges::any_of(halos, spans_the_box)) {
    call.warn("a group spans half of the box or more, so its centre has no meaning");
  }
  write_catalogue(halos, input, length, fewest);
  call.log.stream << fmt::format("output     {} halos of at least {} particles in {}\n", halos.size(), fewest,
                                 input.output().string());
}

std::vector<ToolOption> joined(std::vector<ToolOption> options, const std::vector<ToolOption>& more) {
  options.insert(options.end(), more.begin(), more.end());
  return options;
}

}  // namespace

std::vector<Tool> particle_tools() {
  return {
      {"spectrum", "Measure the power spectrum of a particle snapshot",
       "lapse spectrum snap000_cdm --output pk.dat\n"
       "lapse spectrum snap000_cdm --output multipoles.dat --mesh 256 --redshift-space z",
       joined(particle_options("The table to write"),
              {{"--mesh", "N", "Nodes per side (default: the particles per side, up to a power of two)"},
               {"--bins", "N", "As 'Pk bins' (default: 64)"},
               {"--redshift-space", "AXIS", "Give multipoles 0, 2 and 4 about the line of sight x, y or z"},
               {"--expansion-rate", "E", "H / H0 at the snapshot (default: from the file, for flat Lambda-CDM)"}}),
       run_spectrum},
      {"halos", "Find friends-of-friends halos in a particle snapshot or light cone",
       "lapse halos snap000_cdm --output halos.h5\n"
       "lapse halos lightcone_cdm --cone --output cone_halos.h5",
       joined(particle_options("The HDF5 catalogue to write"),
              {{"--linking-length", "B", "In mean particle separations (default: 0.2)"},
               {"--min-particles", "N", "The smallest halo to list (default: 20)"},
               {"--cone", "", "The file is a light cone, not a periodic box"}}),
       run_halos},
  };
}

}  // namespace lapse::analysis
