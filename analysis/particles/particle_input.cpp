#include "analysis/particles/particle_input.hpp"

#include <fmt/format.h>

#include <cmath>
#include <system_error>

#include "common/core/errors.hpp"
#include "common/core/words.hpp"
#include "common/io/files.hpp"

namespace lapse::analysis {

std::optional<double> real_option(const ToolCall& call, const std::string& name, double low, double high) {
  const auto given = call.given.find(name);
  if (given == call.given.end()) return std::nullopt;
  const std::optional<double> value = parse_real(given->second);
  if (!value || *value <= low || *value > high) {
    throw InputError(
        fmt::format("{}: {} is not a number above {:g} and at most {:g}", name, excerpt(given->second), low, high));
  }
  return value;
}

std::optional<Index> whole_option(const ToolCall& call, const std::string& name, Index low, Index high) {
  const auto given = call.given.find(name);
  if (given == call.given.end()) return std::nullopt;
  const double value = parse_real(given->second).value_or(0.5);
  if (value != std::floor(value) || value < static_cast<double>(low) || value > static_cast<double>(high)) {
    throw InputError(
        fmt::format("{}: {} is not a whole number from {} to {}", name, excerpt(given->second), low, high));
  }
  return static_cast<Index>(value);
}

std::vector<ToolOption> particle_options(const std::string& output_help) {
  return {{"FILE", "FILE", "Particles in Gadget, SWIFT or pcls format: one file, or any part of a set", true},
          {"--output", "FILE", output_help, true},
          {"--box-size", "L", "The side of the box in Mpc/h, for a file that does not tell it"},
          {"--redshift", "Z", "The redshift, for a file that does not tell it"}};
}

ParticleInput::ParticleInput(const ToolCall& call, Geometry geometry)
    : path_(call.given.at("FILE")),
      output_(call.given.at("--output")),
      geometry_(geometry),
      files_({path_, ""}, geometry),
      box_size_(find_box_size(call)),
      a_(find_scale_factor(call)) {
  check_output();
  call.log.stream << fmt::format("input      {} of {:.6e} Msun/h at z = {:.6g}, in a box of {:.7g} Mpc/h\n",
                                 files_.description(), particle_mass(), 1 / a_ - 1, box_size_)
                  << std::flush;
  const double matter = files_.header().omega_matter;
  const double density = density_in(box_size_);
  if (geometry == Geometry::periodic && matter > 0 && density > 0 && std::abs(density / matter - 1) > 0.05) {
    call.warn(
        fmt::format("{}: the particles make up Omega = {:.4g} of the header's {:.4g}; they are taken as one "
                    "species in a periodic box, not as a light cone",
                    path_.string(), density, matter));
  }
}

double ParticleInput::density_in(double box_size) const {
  return files_.particle_mass(box_size) * static_cast<double>(files_.count());
}

double ParticleInput::find_box_size(const ToolCall& call) const {
  const std::vector<double> sizes = files_.box_sizes(std::nullopt);
  const auto given = real_option(call, "--box-size", 0, 1e9);
  if (given && sizes.empty()) return *given;
  for (const double size : sizes) {
    // The wrong one of kpc/h and Mpc/h is off by 1e9 in density.
    const bool plausible = sizes.size() == 1 || (density_in(size) > 1e-6 && density_in(size) < 1.1);
    if (given ? std::abs(*given / size - 1) < 1e-4 : plausible) return size;
  }
  if (!given) throw InputError(path_.string() + ": does not tell the size of its box in Mpc/h; give --box-size");
  throw InputError(fmt::format("{}: has a box of {:.7g} {}, but --box-size is {:.7g}", path_.string(), sizes.back(),
                               sizes.size() > 1 ? "kpc/h or Mpc/h" : "Mpc/h", *given));
}

double ParticleInput::find_scale_factor(const ToolCall& call) const {
  const std::optional<double> stated = files_.header().a;
  const auto redshift = real_option(call, "--redshift", -1, 1e9);
  if (!stated && !redshift) throw InputError(path_.string() + ": does not tell its redshift; give --redshift");
  if (stated && redshift && std::abs(*stated * (1 + *redshift) - 1) > 1e-3) {
    throw InputError(
        fmt::format("{}: is at z = {:.9g}, but --redshift is {:.9g}", path_.string(), 1 / *stated - 1, *redshift));
  }
  return stated ? *stated : 1 / (1 + redshift.value_or(0));
}

void ParticleInput::check_output() const {
  std::error_code ignored;
  if (std::filesystem::equivalent(path_, output_, ignored)) throw InputError("--output: names the input file");
  if (output_.empty() || std::filesystem::is_directory(output_, ignored)) {
    throw InputError(fmt::format("--output: '{}' is not the name of a file", output_.string()));
  }
  try {
    LocalFile(PendingFile(output_, self_comm()).path()).close();
  } catch (const std::system_error& error) {
    throw InputError(fmt::format("--output: cannot write {}: {}", output_.string(), error.code().message()));
  }
}

double ParticleInput::particle_mass() const {
  return 1e10 * critical_density * std::pow(box_size_, 3) * files_.particle_mass(box_size_);
}

void ParticleInput::for_each_piece(const std::function<void(std::span<const Particle>)>& use) const {
  const ParticleFeed feed = files_.feed(0, files_.count());
  for (auto piece = feed(); !piece.empty(); piece = feed()) use(piece);
}

}  // namespace lapse::analysis
