// The HDF5 file of observed particles, which also serves to sort them by shell without holding them in memory.
#pragma once

#include <atomic>
#include <cmath>
#include <memory>
#include <vector>

#include "analysis/sky/cap.hpp"
#include "analysis/sky/cone_particles.hpp"
#include "analysis/sky/past_cone.hpp"
#include "common/io/files.hpp"

namespace lapse::analysis {

/// As the catalogue's datasets hold them.
struct ConeParticles {
  std::vector<GadgetVector> positions;   ///< kpc/h
  std::vector<GadgetVector> velocities;  ///< km/s
  std::vector<Index> ids;
};

enum class Flag : std::int32_t { found = 0, left_cone = 1, search_failed = 2 };

/// Only a particle that is found has numbers.
struct Observation {
  Flag flag = Flag::found;
  Triple direction{NAN, NAN, NAN};  ///< along the axes of the box
  double redshift = NAN;
  double distance = NAN;  ///< Mpc/h
};

/// `index` is from the vertex, in box units, and `velocity` in units of c. Both are in the frame of the cone.
using Observe = std::function<Observation(const vec3& index, const vec3& velocity)>;

/// Group n holds the particles within the reach of shell n but not of the shell before. A last group holds those
/// beyond all shells.
class CatalogueFile {
 public:
  /// Copies the particles into the file.
  CatalogueFile(const PastCone& past, const std::string& species, std::span<const ParticlePiece> pieces,
                const ToolCall& call);

  [[nodiscard]] Index count(Index group) const { return starts_[group + 1] - starts_[group]; }
  /// `observe` is called on many threads at once.
  void observe(Index group, const Observe& observe);
  /// Returns a line for the log.
  std::string publish();

 private:
  /// Bytes from the start of the file.
  struct Datasets {
    Index id, position, velocity, direction, redshift, distance, flag;
  };
  /// By group: how many particles a piece has in it, and later the row of their first.
  using Runs = std::map<Index, Index>;

  [[nodiscard]] vec3 from_vertex(const GadgetVector& position) const;
  [[nodiscard]] std::map<Index, ConeParticles> grouped(const ParticlePiece& piece) const;
  void assign_rows(std::vector<Runs>& runs);
  void create(double mass);

  const PastCone& past_;
  const Communicator& comm_;
  std::filesystem::path path_;
  PendingFile pending_;
  std::unique_ptr<SharedFile> file_;
  Datasets at_{};
  std::vector<Index> starts_;  // the first row of each group, and the end
  std::array<std::atomic<Index>, 3> flagged_{};
};

}  // namespace lapse::analysis
