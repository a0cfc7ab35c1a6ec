#include "analysis/sky/particle_files.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <mutex>
#include <utility>

#include "analysis/progress_bar.hpp"
#include "analysis/sky/binary_file.hpp"
#include "common/core/errors.hpp"
#include "common/output/lightcone/cone_format.hpp"

namespace lapse::analysis {
namespace {

constexpr Index piece_size = 262'144;

/// Returns the number of parts that the header names.
int add_file(std::vector<ParticlePiece>& pieces, const std::filesystem::path& path, int cone, Index cycle) {
  const BinaryFile file(path);
  file.check_record(GadgetLayout::marker, sizeof(GadgetHeader));
  const auto header = file.item<GadgetHeader>(GadgetLayout::marker);
  const GadgetLayout layout{header.count[1]};
  file.check_record(layout.positions, layout.count * GadgetLayout::vector);
  file.check_record(layout.velocities, layout.count * GadgetLayout::vector);
  const Index id_bytes = file.item<std::uint32_t>(layout.ids - GadgetLayout::marker) == 4 * layout.count ? 4 : 8;
  file.check_record(layout.ids, layout.count * id_bytes);
  for (Index first = 0; first < layout.count; first += piece_size) {
    pieces.push_back(
        {path, cone, cycle, header.mass[1], layout, id_bytes, first, std::min(piece_size, layout.count - first)});
  }
  return header.files;
}

}  // namespace

ConeParticles ParticlePiece::read() const {
  const BinaryFile file(path);
  ConeParticles particles{file.items<GadgetVector>(layout.positions + first * GadgetLayout::vector, count),
                          file.items<GadgetVector>(layout.velocities + first * GadgetLayout::vector, count),
                          {}};
  if (id_bytes == 8) {
    particles.ids = file.items<Index>(layout.ids + first * id_bytes, count);
  } else {
    const auto ids = file.items<std::uint32_t>(layout.ids + first * id_bytes, count);
    particles.ids.assign(ids.begin(), ids.end());
  }
  for (const auto& [x, y, z] : particles.positions) {
    if (!std::isfinite(x + y + z)) file.refuse("a position is not finite");
  }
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
    const int parts = add_file(pieces, part(0), cone, cycle);
    for (int number = 1; number < parts; ++number) add_file(pieces, part(number), cone, cycle);
  }
}

void warn_of_lost_files(const ToolCall& call, const std::vector<ParticlePiece>& pieces) {
  constexpr Index many = 100;
  std::map<int, const ParticlePiece*> last_of_cone;
  for (const ParticlePiece& piece : pieces) {
    const ParticlePiece* last = std::exchange(last_of_cone[piece.cone], &piece);
    if (last == nullptr || piece.cycle <= last->cycle + 1) continue;
    if (std::min(last->layout.count, piece.layout.count) < many) continue;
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
