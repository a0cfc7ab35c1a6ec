// A slab of the last snapshot, from a density field or else from particles.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "analysis/report/panels.hpp"
#include "analysis/report/plot.hpp"
#include "common/core/errors.hpp"
#include "common/io/hdf5_object.hpp"
#include "common/io/particle_files.hpp"
#include "common/output/paths.hpp"

namespace lapse::analysis::report {
namespace {

constexpr Index most_pixels = 768;  // a side

struct Slab {
  Picture density;
  double thickness = 0;  ///< over the side of the box
  std::optional<double> a{};
};

Picture blank_square(Index side) {
  return {static_cast<int>(side), static_cast<int>(side), std::vector<double>(side * side)};
}

/// Thick enough to hold filaments, and thin enough to leave voids.
Index planes_of(Index n) { return std::clamp<Index>(n / 32, 1, 16); }

/// Reads row by row, since a plane may be far larger than the picture.
Slab slab_of_field(const std::filesystem::path& path, Index n) {
  const Hdf5Object file = Hdf5Object::open(path);
  const Hdf5Object data = file.at("data");
  if (data.shape() != std::vector<Index>(3, n)) throw BadInput(fmt::format("is not of this run's {}^3 mesh", n));
  data.require_written();
  const Index side = std::min(n, most_pixels);
  Slab slab{blank_square(side), static_cast<double>(planes_of(n)) / static_cast<double>(n),
            file.number("scale_factor")};
  std::vector<double> nodes(side * side);
  std::vector<double> row(n);
  for (Index z = 0; z < planes_of(n); ++z) {
    for (Index y = 0; y < n; ++y) {
      data.read({{z, y, 0}, {1, 1, n}}, row);
      for (Index x = 0; x < n; ++x) {
        const Index pixel = (side - 1 - y * side / n) * side + x * side / n;
        slab.density.values[pixel] += row[x];
        nodes[pixel] += 1;
      }
    }
  }
  for (Index pixel = 0; pixel < side * side; ++pixel) slab.density.values[pixel] /= nodes[pixel];
  return slab;
}

/// Cloud-in-cell, on a mesh with about one particle a cell.
Slab slab_of_particles(const std::filesystem::path& path) {
  const ParticleFiles files({path, ""});
  const Index n = std::clamp<Index>(std::llround(std::cbrt(files.count())), 2, most_pixels);
  const auto cells = static_cast<double>(n);
  const auto planes = static_cast<double>(planes_of(n));
  Slab slab{blank_square(n), planes / cells, files.header().a};
  const ParticleFeed feed = files.feed(0, files.count());
  for (auto piece = feed(); !piece.empty(); piece = feed()) {
    for (const Particle& particle : piece) {
      const double z = particle.x[2] * cells - (particle.x[2] * cells > cells - 1 ? cells : 0);
      const double inside = std::min({z + 1, 1.0, planes - z});
      if (inside <= 0) continue;
      const double x = particle.x[0] * cells;
      const double y = particle.x[1] * cells;
      for (const double i : {std::floor(x), std::floor(x) + 1}) {
        for (const double j : {std::floor(y), std::floor(y) + 1}) {
          const Index pixel = (n - 1 - static_cast<Index>(j) % n) * n + static_cast<Index>(i) % n;
          slab.density.values[pixel] += inside * (1 - std::abs(x - i)) * (1 - std::abs(y - j));
        }
      }
    }
  }
  return slab;
}

Html draw(Picture density, double box_size) {
  auto& values = density.values;
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
  if (!std::isnormal(mean) || mean < 0) throw BadInput(fmt::format("has a mean density of {:g} in the slab", mean));
  for (double& value : values) value /= mean;
  ColourScale scale{std::clamp(quantile(values, 0.005), 0.03, 1 - 1e-4), std::max(quantile(values, 0.999), 1 + 1e-4)};
  scale.logarithmic = true;
  return image(density, scale, "density over the slab’s mean", {"x [Mpc/h]", 0, box_size, false},
               {"y [Mpc/h]", 0, box_size, false});
}

struct Source {
  Output output;
  std::string_view suffix;
  std::string_view content;
};

/// The best first.
constexpr std::array<Source, 6> sources{{{Output::T00, "T00.h5", "The density"},
                                         {Output::rhoN, "rhoN.h5", "The density of rest mass"},
                                         {Output::multi_gadget2, "cdm.0", "The particles of cold matter"},
                                         {Output::gadget2, "cdm", "The particles of cold matter"},
                                         {Output::gadget_hdf5, "cdm.hdf5", "The particles of cold matter"},
                                         {Output::pcls, "cdm.h5", "The particles of cold matter"}}};

Panel panel_of(const Source& source, int number, const Settings& settings) {
  const OutputSettings& output = settings.output;
  const auto path = snapshot_path(output, number, source.suffix);
  try {
    const bool is_field = source.output == Output::T00 || source.output == Output::rhoN;
    const Slab slab = is_field ? slab_of_field(path, settings.n / output.downgrade) : slab_of_particles(path);
    const std::string time =
        slab.a ? "at " + redshift_text(1 / *slab.a - 1) : "near " + redshift_text(output.snapshot_redshifts[number]);
    return {draw(slab.density, settings.box_size),
            html("{} {}, in a slab of {:.3g} Mpc/h at the bottom of the box. From <code>{}</code>.", source.content,
                 time, slab.thickness * settings.box_size, path.filename().string())};
  } catch (const BadInput& bad) {
    throw InputError(fmt::format("{}: {}", path.string(), bad.what()));
  }
}

}  // namespace

Panel density_panel(const Run& run, const Settings& settings) {
  const OutputSettings& output = settings.output;
  std::filesystem::path expected;
  for (int number = static_cast<int>(output.snapshot_redshifts.size()) - 1; number >= 0; --number) {
    for (const Source& source : sources) {
      if (!output.snapshots.contains(source.output)) continue;
      expected = snapshot_path(output, number, source.suffix);
      if (run.has_reached(output.snapshot_redshifts[number]) && exists(expected)) {
        return panel_of(source, number, settings);
      }
    }
  }
  if (!expected.empty()) return not_written(expected);
  return absent(
      html("The run wrote no density and no particles. Add <code>T00</code> to <code>snapshot outputs</code>{}.",
           output.snapshot_redshifts.empty() ? html(", and set <code>snapshot redshifts</code>") : Html()));
}

}  // namespace lapse::analysis::report
