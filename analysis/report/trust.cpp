#include "analysis/report/trust.hpp"

#include <cmath>

#include "common/core/errors.hpp"
#include "common/io/particle_files.hpp"
#include "common/io/particle_template.hpp"
#include "common/output/reach.hpp"

namespace lapse::analysis::report {
namespace {

/// The first name that a key lists. Settings that were read for analysis have not looked for their files.
std::filesystem::path first_file(const Settings& settings, const std::string& key) {
  const std::string start = key + " = ";
  for (const std::string& line : settings.used_lines) {
    if (line.starts_with(start))
      return line.substr(start.size(), line.find_first_of(", ", start.size()) - start.size());
  }
  return {};
}

/// Of cold dark matter. Empty if the input that tells is gone.
std::optional<double> particles_in(const Settings& settings) {
  try {
    if (settings.initial.generator == GeneratorKind::from_disk) {
      return static_cast<double>(ParticleFiles({first_file(settings, "particle file"), ""}).count());
    }
    const std::filesystem::path path = first_file(settings, "template file");
    const auto points = load_template(is_built_in_template(path.filename().string()) ? path.filename() : path);
    return static_cast<double>(points.size()) * std::pow(settings.species.front().tiling, 3);
  } catch (const BadInput&) {
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

}  // namespace

Trust trust_in(const Settings& settings, double redshift) {
  const auto particles = particles_in(settings);
  const Reach reach = expected_reach(settings, particles.value_or(std::pow(settings.n, 3)), redshift);
  return {{reach.within_2_percent, reach.within_10_percent},
          html("The mesh weakens gravity. An estimate from convergence runs{} puts {}; the rest is shaded.",
               particles ? "" : ", for one particle in each cell,", describe_reach(reach, redshift))};
}

}  // namespace lapse::analysis::report
