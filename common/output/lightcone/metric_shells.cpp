#include "common/output/lightcone/metric_shells.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/core/byte_buffer.hpp"
#include "common/output/lightcone/own_pixels.hpp"
#include "common/output/lightcone/replicas.hpp"

namespace lapse::lightcone {
namespace {

/// Some rings of one shell: one thread's task.
struct Band {
  Index shell = 0;
  Index ring_begin = 0;
  Index ring_end = 0;
  Index end_index = 0;
};

std::vector<Band> cut_into_bands(const MapRequest& request) {
  constexpr Index pixels_per_band = 1 << 14;
  std::vector<Band> bands;
  for (Index shell = 0; shell < std::ssize(request.layout.shells()); ++shell) {
    const Index nside = request.layout.shells()[shell].nside;
    const Index rings = shell_rings(nside, request.region.cos_opening);
    const Index step = std::max<Index>(std::min(pixels_per_band, request.pixels_per_rank) / (4 * nside), 1);
    for (Index ring = 1; ring <= rings; ring += step) {
      const Index end = std::min(ring + step, rings + 1);
      bands.push_back({shell, ring, end, request.layout.first_index(shell) + first_pixel(nside, end)});
    }
  }
  return bands;
}

bool may_hold_pixels(const MapRequest& request, const Subdomain& subdomain) {
  const std::vector<ShellHeader>& shells = request.layout.shells();
  ShellRegion all = request.region;
  all.inner = shells.front().radius;
  all.outer = shells.back().radius;
  // The last ring lies outside the opening angle, by less than 1 / nside; the innermost shell is the coarsest.
  const double angle = std::acos(all.cos_opening) + 1.0 / shells.front().nside;
  all.cos_opening = std::cos(std::min(angle, std::numbers::pi));
  return !centres_meeting(subdomain, shells.front().mesh, all, 0).empty();
}

template <typename Real>
void copy_component(std::span<const std::byte> values, Index count, int components, int component, std::byte* to) {
  for (Index i = 0; i < count; ++i) {
    double value = 0;
    std::memcpy(&value, &values[(i * components + component) * sizeof value], sizeof value);
    const auto real = static_cast<Real>(value);
    std::memcpy(to + i * sizeof real, &real, sizeof real);
  }
}

/// Goes through a file in rounds of bounded size.
class MapWriter {
 public:
  MapWriter(const MapRequest& request, const Subdomain& subdomain, const Communicator& comm, FileQueue& queue)
      : request_(request), layout_(request.layout), subdomain_(subdomain), comm_(comm), queue_(queue) {
    for (const std::filesystem::path& path : request.paths) files_.push_back(queue.create(path));
  }

  /// Local. Finds the pixels of the bands that this rank holds, and their values.
  void sample(std::span<const Band> bands, const FieldSampler& sampler) {
    if (found_.size() < bands.size()) found_.resize(bands.size());
    comm_.parallel_for(std::ssize(bands), [&](Index i, int /*thread*/) {
      const Band& band = bands[i];
      OwnPixels own = std::move(found_[i]);  // neighbours in the vector share cache lines
      find_own_pixels(layout_.shells()[band.shell], request_.region.centre, band.ring_begin, band.ring_end, subdomain_,
                      own);
      found_[i] = std::move(own);
    });
    points_.clear();
    runs_.clear();
    for (std::size_t i = 0; i < bands.size(); ++i) {
      points_.insert(points_.end(), found_[i].points.begin(), found_[i].points.end());
      const Index first_index = layout_.first_index(bands[i].shell);
      for (const PixelRun& run : found_[i].runs) runs_.push_back({first_index + run.first, run.count});
    }
    values_.resize(points_.size() * request_.components);
    if (!points_.empty()) sampler(points_, values_);
  }

  /// Collective. The ranks have sampled the pixels [begin, end) between them.
  void write(Index begin, Index end) {
    const Index count = std::ssize(points_);
    const ByteBuffer counts = comm_.all_gather(std::as_bytes(std::span(&count, 1)));
    std::vector<Index> cuts{begin};
    for (std::span bytes(counts); !bytes.empty();) cuts.push_back(cuts.back() + unpack<Index>(bytes));
    if (cuts.back() != end) throw std::logic_error("the ranks disagree on who holds a pixel of a light cone");
    const std::vector<ByteBuffer> buffers = comm_.all_to_all(buffers_for(cuts));
    if (count == 0) return;
    for (int component = 0; component < std::ssize(files_); ++component) {
      submit(component, cuts[comm_.rank()], cuts[comm_.rank() + 1], buffers);
    }
  }

 private:
  /// Each buffer is a sequence of runs, each followed by its values.
  [[nodiscard]] std::vector<ByteBuffer> buffers_for(const std::vector<Index>& cuts) const {
    std::vector<ByteBuffer> buffers(comm_.size());
    std::span<const double> values(values_);
    if (comm_.size() == 1) buffers[0].reserve(values.size_bytes() + std::span(runs_).size_bytes());
    int rank = 0;
    for (PixelRun rest : runs_) {
      while (rest.count > 0) {
        while (cuts[rank + 1] <= rest.first) ++rank;
        const Index count = std::min(rest.count, cuts[rank + 1] - rest.first);
        pack(buffers[rank], PixelRun{rest.first, count});
        pack_all(buffers[rank], values.first(count * request_.components));
        values = values.subspan(count * request_.components);
        rest = {rest.first + count, rest.count - count};
      }
    }
    return buffers;
  }

  void submit(int component, Index begin, Index end, const std::vector<ByteBuffer>& buffers) {
    const auto copy = layout_.shells().front().bytes_per_real == 4 ? copy_component<float> : copy_component<double>;
    const Index origin = layout_.cut_before(begin);
    std::vector<std::byte> bytes = layout_.blank(begin, end);
    for (std::span<const std::byte> buffer : buffers) {
      while (!buffer.empty()) {
        const auto run = unpack<PixelRun>(buffer);
        copy(buffer, run.count, request_.components, component, &bytes[layout_.offset(run.first) - origin]);
        buffer = buffer.subspan(run.count * request_.components * sizeof(double));
      }
    }
    const Index size = std::ssize(bytes);
    queue_.submit(files_[component], size,
                  [origin, piece = std::move(bytes)](SharedFile& file) { file.write_at(origin, piece); });
  }

  const MapRequest& request_;
  const MapLayout& layout_;
  Subdomain subdomain_;
  const Communicator& comm_;
  FileQueue& queue_;
  std::vector<Index> files_;
  std::vector<OwnPixels> found_;
  std::vector<PixelRun> runs_;  // of pixel indices in the file
  std::vector<Triple> points_;
  std::vector<double> values_;
};

}  // namespace

void write_maps(const MapRequest& request, const FieldSampler& sample, const Subdomain& subdomain,
                const Communicator& comm, FileQueue& queue) {
  const bool takes_part = may_hold_pixels(request, subdomain);
  Index ranks = takes_part ? 1 : 0;
  comm.sum(std::span(&ranks, 1));

  MapWriter writer(request, subdomain, comm, queue);
  const std::vector<Band> bands = cut_into_bands(request);
  Index begin = 0;
  for (auto first = bands.begin(); first != bands.end();) {
    const Index limit = begin + ranks * request.pixels_per_rank;
    const auto last = std::find_if(first + 1, bands.end(), [&](const Band& band) { return band.end_index > limit; });
    if (takes_part) writer.sample({first, last}, sample);
    const Index end = (last - 1)->end_index;
    writer.write(begin, end);
    begin = end;
    first = last;
  }
}

}  // namespace lapse::lightcone
