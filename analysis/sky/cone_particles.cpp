#include "analysis/sky/cone_particles.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <mutex>
#include <utility>

#include "common/core/errors.hpp"
#include "common/core/progress.hpp"
#include "common/io/particle_part.hpp"
#include "common/output/lightcone/cone_format.hpp"

namespace lapse::analysis {
namespace {

constexpr Index piece_size = 262'144;

/// Runs `use` on the opened file, and names the file in any complaint.
void with_file(const std::filesystem::path& path, const std::function<void(ParticlePart&)>& use) {
  try {
    use(*open_gadget_binary(path));
  } catch (const BadInput& bad) {
    throw InputError(fmt::format("{}: {}", path.string(), bad.what()));
  }
}

/// Returns the number of parts that the header names.
Index add_file(std::vector<ParticlePiece>& pieces, const std::filesystem::path& path, int cone, Index cycle) {
  Index parts = 0;
  with_file(path, [&](ParticlePart& file) {
    const Index count = file.header.count;
    parts = file.header.files;
    if (count == 0) return;
    ParticleColumns one;
    one.resize(1);
    file.read(0, one);
    for (Index first = 0; first < count; first += piece_size) {
      pieces.push_back({path, cone, cycle, one.masses[0], count, first, std::min(piece_size, count - first)});
    }
  });
  return parts;
}

}  // namespace

std::vector<GadgetParticle> ParticlePiece::read() const {
  std::vector<GadgetParticle> particles(count);
  with_file(path, [&](ParticlePart& file) {
    ParticleColumns columns;
    columns.resize(count);
    file.read(first, columns);
    for (Index i = 0; i < count; ++i) {
      particles[i].id = columns.ids[i];
      for (int axis = 0; axis < 3; ++axis) {
        if (!std::isfinite(columns.positions[3 * i + axis])) throw BadInput("a position is not finite");
        particles[i].position[axis] = static_cast<float>(columns.positions[3 * i + axis]);
        particles[i].velocity[axis] = static_cast<float>(columns.velocities[3 * i + axis]);
      }
    }
  });
  return particles;
}

void add_pieces(std::vector<ParticlePiece>& pieces, const OutputSettings& output, int cone, Index cycle,
                std::string_view species) {
  const auto whole = cone_particle_path(output, cone, cycle, species);
  const auto part = [&](int number) { return fmt::format("{}.{}", whole.string(), number); };
  for (const std::string& name : {whole.string() + ".incomplete", part(0) + ".incomplete"}) {
    if (std::filesystem::exists(name)) throw InputError(fmt::format("{}: is unfinished; resume the run", name));
  }
  if (std::filesystem::exists(whole)) {
    add_file(pieces, whole, cone, cycle);
  } else if (std::filesystem::exists(part(0))) {
    const Index parts = add_file(pieces, part(0), cone, cycle);
    for (int number = 1; number < parts; ++number) add_file(pieces, part(number), cone, cycle);
  }
}

void warn_of_lost_files(const ToolCall& call, const std::vector<ParticlePiece>& pieces) {
  constexpr Index many = 100;
  std::map<int, const ParticlePiece*> last_of_cone;
  for (const ParticlePiece& piece : pieces) {
    const ParticlePiece* last = std::exchange(last_of_cone[piece.cone], &piece);
    if (last == nullptr || piece.cycle <= last->cycle + 1) continue;
    if (std::min(last->in_file, piece.in_file) < many) continue;
    call.warn(
        fmt::format("the cycles between {} and {} have no particle file; if one is lost, so is its shell of particles",
                    last->path.string(), piece.path.string()));
  }
}

void for_each_piece(const ToolCall& call, const std::string& task, Index pieces,
                    const std::function<void(Index)>& body) {
  ProgressBar bar(call.log, task, pieces);
  std::mutex mutex;
  call.comm.parallel_for(pieces, [&](Index piece, int /*thread*/) {
    body(piece);
    const std::scoped_lock lock(mutex);
    bar.advance();
  });
}

}  // namespace lapse::analysis
