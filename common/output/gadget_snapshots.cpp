#include "common/output/gadget_snapshots.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <numeric>

#include "common/core/collective_try.hpp"
#include "common/core/errors.hpp"
#include "common/io/gadget_file.hpp"

namespace lapse {
namespace {

namespace fs = std::filesystem;

/// The particles that a snapshot keeps, by slab in y.
struct Slabs {
  Readout& backend;
  int species;
  const GadgetTracers& tracers;
  int slabs;

  /// -1 for a particle that is not kept.
  [[nodiscard]] int slab_of(const Particle& particle) const {
    if (!tracers.keeps(particle)) return -1;
    return std::min(static_cast<int>(particle.x[1] * slabs), slabs - 1);
  }

  /// On this rank.
  [[nodiscard]] std::vector<Index> counts() const {
    std::vector<Index> found(slabs);
    backend.read_particles(species, false, [&](auto particles, auto /*potentials*/) {
      for (const Particle& particle : particles) {
        if (const int slab = slab_of(particle); slab >= 0) ++found[slab];
      }
    });
    return found;
  }

  /// Completes the files of the slabs from `first` on.
  void fill(std::deque<GadgetFile>& files, int first) const {
    backend.read_particles(species, true, [&](auto particles, auto potentials) {
      for (std::size_t i = 0; i < particles.size(); ++i) {
        const int index = slab_of(particles[i]) - first;
        if (index < 0 || index >= std::ssize(files)) continue;
        files[index].add(tracers.convert(particles[i], potentials[i]));
      }
    });
    for (GadgetFile& file : files) file.finish();
  }
};

/// `counts` has the particles of each file. Returns their sum.
Index checked_total(const std::vector<Index>& counts, const fs::path& path) {
  const Index most = *std::max_element(counts.begin(), counts.end());
  if (most > gadget_capacity) {
    throw CollectiveError(
        fmt::format("cannot write {}: a Gadget-2 file holds at most {} particles, and one would have {}; "
                    "use multi-Gadget2 with more ranks or a larger -m, or raise tracer factor",
                    path.string(), gadget_capacity, most));
  }
  return std::reduce(counts.begin(), counts.end());
}

fs::path piece_path(const fs::path& path, int piece) { return fmt::format("{}.{}", path.string(), piece); }

/// One file for each slab, to which every rank contributes.
void write_shared(const std::vector<fs::path>& paths, const Slabs& source) {
  const Communicator& comm = source.backend.comm();
  std::vector<Index> counts = source.counts();
  std::vector<Index> below = counts;
  comm.sum(counts);
  comm.exclusive_sum(below);
  const Index total = checked_total(counts, paths.front());

  constexpr int open_at_once = 16;  // bounds the buffers and the file descriptors
  for (int first = 0; first < source.slabs; first += open_at_once) {
    std::deque<GadgetFile> files;
    for (int slab = first; slab < std::min(first + open_at_once, source.slabs); ++slab) {
      const GadgetHeader header = gadget_header(source.tracers.snapshot, counts[slab], total, source.slabs);
      files.emplace_back(paths[slab], comm, header, below[slab]);
    }
    source.fill(files, first);
  }
}

}  // namespace

void write_gadget(const fs::path& path, Readout& backend, int species, const GadgetTracers& tracers) {
  write_shared({path}, {backend, species, tracers, 1});
}

void write_gadget_slabs(const fs::path& path, Readout& backend, int species, const GadgetTracers& tracers, int slabs) {
  std::vector<fs::path> paths(slabs);
  for (int slab = 0; slab < slabs; ++slab) paths[slab] = piece_path(path, slab);
  write_shared(paths, {backend, species, tracers, slabs});
}

void write_gadget_per_rank(const fs::path& path, Readout& backend, int species, const GadgetTracers& tracers) {
  const Communicator& comm = backend.comm();
  const Slabs source{backend, species, tracers, 1};
  std::vector<Index> counts(comm.size());
  counts[comm.rank()] = source.counts().front();
  comm.sum(counts);
  const GadgetHeader header =
      gadget_header(tracers.snapshot, counts[comm.rank()], checked_total(counts, path), comm.size());
  collective_try(comm, [&] {
    std::deque<GadgetFile> files;
    files.emplace_back(piece_path(path, comm.rank()), self_comm(), header, 0);
    source.fill(files, 0);
  });
}

}  // namespace lapse
