#include "common/output/lightcone/gadget_files.hpp"

#include <fmt/format.h>

#include <array>
#include <memory>

namespace lapse::lightcone {

void remove_older_file(const std::filesystem::path& path, const Communicator& comm) {
  std::error_code ignored;
  if (comm.rank() == 0) std::filesystem::remove(path, ignored);
}

GadgetFiles::GadgetFiles(const std::filesystem::path& path, const GadgetSnapshot& snapshot, Index count, Index capacity,
                         const Communicator& comm, FileQueue& queue)
    : queue_(queue), total_(count), next_(count) {
  comm.sum(std::span(&total_, 1));
  comm.exclusive_sum(std::span(&next_, 1));
  const auto pieces = static_cast<int>((total_ + capacity - 1) / capacity);
  if (pieces != 1) remove_older_file(path, comm);
  if (pieces == 0) return;
  per_file_ = (total_ + pieces - 1) / pieces;
  for (int piece = 0; piece < pieces; ++piece) {
    files_.push_back(queue.create(pieces == 1 ? path.string() : fmt::format("{}.{}", path.string(), piece)));
    if (comm.rank() != 0) continue;
    const GadgetHeader header = gadget_header(snapshot, count_in(piece), total_, pieces);
    queue.submit(files_.back(), sizeof header, [header](SharedFile& file) { write_gadget_frame(file, header); });
  }
}

void GadgetFiles::add(std::vector<GadgetParticle> particles) {
  const auto kept = std::make_shared<const std::vector<GadgetParticle>>(std::move(particles));
  for (std::span rest(*kept); !rest.empty();) {
    const Index piece = next_ / per_file_;
    const Index first = next_ % per_file_;
    const GadgetLayout layout{.count = count_in(piece)};
    const std::span part = rest.first(std::min(std::ssize(rest), layout.count - first));
    if (part.empty()) throw std::logic_error("a light cone has more particles than were counted");
    queue_.submit(files_.at(piece), static_cast<Index>(part.size_bytes()),
                  [kept, layout, first, part](SharedFile& file) { write_gadget_particles(file, layout, first, part); });
    next_ += std::ssize(part);
    rest = rest.subspan(part.size());
  }
}

}  // namespace lapse::lightcone
