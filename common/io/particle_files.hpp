// The particles of one species, in one file or a set. Failures throw InputError, with the file and the cause.
#pragma once

#include "common/backend/particles.hpp"
#include "common/io/input_file.hpp"
#include "common/io/particle_part.hpp"

namespace lapse {

/// In the Gadget-2 files of a light cone, lengths are in kpc/h, positions are not wrapped, and velocities lack the
/// 1 / sqrt(a).
enum class Geometry { periodic, cone };

class ParticleFiles {
 public:
  /// `file` may be any part of a set, and its origin may be empty. Checks all parts, but reads only one particle.
  explicit ParticleFiles(InputFile file, Geometry geometry = Geometry::periodic);

  /// That of the first part with particles.
  [[nodiscard]] const ParticleHeader& header() const { return header_; }
  [[nodiscard]] Index count() const { return ends_.back(); }
  /// "4096 particles (Gadget format 1, 3 files)"
  [[nodiscard]] std::string description() const;
  /// What the side of the box may be in Mpc/h: nothing if the file does not tell, and two lengths, the shorter first,
  /// if it does not tell its unit.
  [[nodiscard]] std::vector<double> box_sizes(std::optional<double> h) const;
  /// One particle's share of the critical density, in a box of this side in Mpc/h; 0 if the file has no masses.
  [[nodiscard]] double particle_mass(double box_size) const;

  /// The particles from `begin` to `end`, in the order of the files and in box units. It must not outlive this object.
  [[nodiscard]] ParticleFeed feed(Index begin, Index end) const;

 private:
  class Cursor;

  [[nodiscard]] std::filesystem::path path_of(Index part) const;
  [[nodiscard]] std::unique_ptr<ParticlePart> open(const std::filesystem::path& path) const;
  void add_part(Index part);
  void check_total() const;
  void convert(const ParticleColumns& columns, Index first, std::span<Particle> particles) const;
  /// Runs `work`, and turns its BadInput into an InputError about `path`.
  void blame(const std::filesystem::path& path, const std::function<void()>& work) const;

  InputFile file_;
  Geometry geometry_;
  ParticleHeader header_;
  double stored_mass_ = 0;
  std::vector<Index> ends_;  // the particles up to the end of each part
};

}  // namespace lapse
