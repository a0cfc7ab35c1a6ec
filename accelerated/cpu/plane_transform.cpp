#include "accelerated/cpu/plane_transform.hpp"

#include <algorithm>

#include "accelerated/cpu/row_pairs.hpp"
#include "accelerated/parallel/threads.hpp"

namespace lapse::cpu {
namespace {

using parallel::divide_up;
using parallel::round_up;

/// The x pass takes this many pairs of rows at a time, which fit the first-level cache.
constexpr Index batch_pairs = 8;
/// One has its first pass or travels, and the other travels or has its second.
constexpr Index batches_under_way = 2;

/// Room for any rank's rows, in whole pairs.
Index exchanged_rows(const parallel::Decomposition& decomposition) {
  return round_up(divide_up(decomposition.n, decomposition.partition_y.parts), 2);
}
/// The modes of a plane before an exchange and after it.
Index exchanged_size(const parallel::Decomposition& decomposition) {
  return (decomposition.partition_kx.length + decomposition.partition_y.parts * decomposition.kx.size()) *
         exchanged_rows(decomposition);
}

/// A plane for each thread, and more where that makes a batch of less than about 1 MiB.
template <class Real>
Index planes_in_batch(const parallel::Decomposition& decomposition, Index threads) {
  constexpr Index batch_modes = (Index{1} << 20) / sizeof(std::complex<Real>);
  return threads * std::max(Index{1}, batch_modes / (threads * decomposition.partition_kx.length *
                                                     exchanged_rows(decomposition)));
}

}  // namespace

template <class Real>
PlaneTransform<Real>::PlaneTransform(const parallel::Domain& domain, const MeshLayout& layout, LinePlans plans)
    : domain_(domain), layout_(layout), line_stride_(line_stride(layout.n)), scratch_(parallel::thread_count()) {
  const Index n = layout.n;
  x_forward_ = plan_lines<Real>({n, batch_pairs, line_stride_, line_stride_}, Sense::forward, plans);
  x_backward_ = plan_lines<Real>({n, batch_pairs, line_stride_, line_stride_}, Sense::backward, plans);
  y_forward_ = plan_lines<Real>({n, domain.decomposition.kx.size(), line_stride_, n}, Sense::forward, plans);
  y_backward_ = plan_lines<Real>({n, domain.decomposition.kx.size(), n, line_stride_}, Sense::backward, plans);
  // Every rank must cut the same batches, whatever its number of threads.
  double threads = parallel::thread_count();
  domain.along_y->max(std::span(&threads, 1));
  batch_planes_ = planes_in_batch<Real>(domain.decomposition, static_cast<Index>(threads));
}

template <class Real>
Index PlaneTransform<Real>::work_bytes(const parallel::Decomposition& decomposition, Index components, int threads) {
  const Index items = components * decomposition.z.size();
  const Index planes =
      decomposition.partition_y.parts > 1 ? std::min(planes_in_batch<Real>(decomposition, threads), items) : 0;
  const Index scratch = (2 * batch_pairs + decomposition.kx.size()) * line_stride(decomposition.n);
  return (batches_under_way * planes * exchanged_size(decomposition) + std::min(Index{threads}, items) * scratch) *
         Index{sizeof(Complex)};
}

template <class Real>
void PlaneTransform<Real>::forward(const MeshList<Real>& meshes, const RowHook& prepare) {
  if (domain_.along_y->size() > 1) return across_ranks(meshes, prepare, Sense::forward);
  parallel::parallel_for_static(layout_.nz * std::ssize(meshes), [&](Index item, int thread) {
    const Plane plane = plane_of(meshes, item);
    Scratch& work = scratch(thread);
    rows_to_modes(plane, prepare, work, work.sheet.data(), line_stride_);
    y_forward_(work.sheet.data(), plane.mesh->modes(plane.z));
  });
}

template <class Real>
void PlaneTransform<Real>::backward(const MeshList<Real>& meshes, const RowHook& finish) {
  if (domain_.along_y->size() > 1) return across_ranks(meshes, finish, Sense::backward);
  parallel::parallel_for_static(layout_.nz * std::ssize(meshes), [&](Index item, int thread) {
    const Plane plane = plane_of(meshes, item);
    Scratch& work = scratch(thread);
    y_backward_(plane.mesh->modes(plane.z), work.sheet.data());
    modes_to_rows(plane, finish, work, work.sheet.data(), line_stride_);
  });
}

template <class Real>
auto PlaneTransform<Real>::plane_of(const MeshList<Real>& meshes, Index item) -> Plane {
  // The meshes of one plane follow each other, because their hooks tend to read the same rows of phi.
  const Index index = item % std::ssize(meshes);
  return {meshes[index], index, item / std::ssize(meshes)};
}

template <class Real>
auto PlaneTransform<Real>::scratch(int thread) -> Scratch& {
  Scratch& work = scratch_[thread];
  work.pairs.at_least(batch_pairs * line_stride_);
  work.spectra.at_least(batch_pairs * line_stride_);
  work.sheet.at_least(domain_.decomposition.kx.size() * line_stride_);
  return work;
}

template <class Real>
void PlaneTransform<Real>::rows_to_modes(const Plane& plane, const RowHook& prepare, Scratch& work, Complex* waves,
                                         Index stride) const {
  const Index n = layout_.n;
  const auto scale = static_cast<Real>(1 / std::pow(static_cast<double>(n), 3));
  for (Index begin = 0; begin < layout_.ny; begin += 2 * batch_pairs) {
    const Range rows{begin, std::min(begin + 2 * batch_pairs, layout_.ny)};
    if (prepare) prepare(plane.index, rows, plane.z);
    const Index pairs = divide_up(rows.size(), 2);
    for (Index pair = 0; pair < pairs; ++pair) {
      const Index y = begin + 2 * pair;  // a last, odd row is paired with itself
      join_rows(plane.mesh->row(y, plane.z), plane.mesh->row(std::min(y + 1, rows.end - 1), plane.z), n,
                work.pairs.data() + pair * line_stride_);
    }
    std::fill_n(work.pairs.data() + pairs * line_stride_, (batch_pairs - pairs) * line_stride_, 0);
    x_forward_(work.pairs.data(), work.spectra.data());
    part_spectra<Real>({work.spectra.data(), line_stride_}, pairs, n, scale, {waves + begin, stride});
  }
}

template <class Real>
void PlaneTransform<Real>::modes_to_rows(const Plane& plane, const RowHook& finish, Scratch& work, Complex* waves,
                                         Index stride) const {
  const Index n = layout_.n;
  // A last, odd row is paired with zeros, and their transform lands in the ghost cells.
  if (layout_.ny % 2 != 0) {
    for (Index k = 0; k <= n / 2; ++k) waves[k * stride + layout_.ny] = 0;
  }
  for (Index begin = 0; begin < layout_.ny; begin += 2 * batch_pairs) {
    const Range rows{begin, std::min(begin + 2 * batch_pairs, layout_.ny)};
    const Index pairs = divide_up(rows.size(), 2);
    join_spectra<Real>({waves + begin, stride}, pairs, n, {work.spectra.data(), line_stride_});
    std::fill_n(work.spectra.data() + pairs * line_stride_, (batch_pairs - pairs) * line_stride_, 0);
    x_backward_(work.spectra.data(), work.pairs.data());
    for (Index pair = 0; pair < pairs; ++pair) {
      const Index y = begin + 2 * pair;
      part_rows(work.pairs.data() + pair * line_stride_, n, plane.mesh->row(y, plane.z),
                plane.mesh->row(y + 1, plane.z));
    }
    if (finish) finish(plane.index, rows, plane.z);
  }
}

template <class Real>
void PlaneTransform<Real>::across_ranks(const MeshList<Real>& meshes, const RowHook& hook, Sense sense) {
  const parallel::Decomposition& decomposition = domain_.decomposition;
  const Index items = layout_.nz * std::ssize(meshes);
  const Index planes = std::min(batch_planes_, items);
  Complex* exchanged = exchanged_.at_least(batches_under_way * planes * exchanged_size(decomposition));
  const auto batch = [&](Index number) {
    Complex* room = exchanged + number % batches_under_way * planes * exchanged_size(decomposition);
    return Batch{{number * planes, std::min((number + 1) * planes, items)},
                 exchanged_rows(decomposition),
                 room,
                 room + planes * decomposition.partition_kx.length * exchanged_rows(decomposition)};
  };
  const auto first = [&](Index number) {
    sense == Sense::forward ? x_pass(meshes, hook, batch(number), sense) : y_pass(meshes, batch(number), sense);
    return send(batch(number), sense);
  };
  const auto second = [&](Index number) {
    sense == Sense::forward ? y_pass(meshes, batch(number), sense) : x_pass(meshes, hook, batch(number), sense);
    return nullptr;
  };
  pipeline_.run(divide_up(items, batch_planes_), {first, second});
}

template <class Real>
void PlaneTransform<Real>::x_pass(const MeshList<Real>& meshes, const RowHook& hook, const Batch& batch, Sense sense) {
  parallel::parallel_for_static(batch.items.size(), [&](Index i, int thread) {
    const RowHook advancing = [this, &hook, thread](Index index, Range rows, Index z) {
      pipeline_.advance(thread);
      if (hook) hook(index, rows, z);
    };
    const Plane plane = plane_of(meshes, batch.items.begin + i);
    Complex* waves = batch.by_kx + i * batch.width;
    if (sense == Sense::forward) return rows_to_modes(plane, advancing, scratch(thread), waves, batch.stride());
    modes_to_rows(plane, advancing, scratch(thread), waves, batch.stride());
  });
}

template <class Real>
void PlaneTransform<Real>::y_pass(const MeshList<Real>& meshes, const Batch& batch, Sense sense) {
  const parallel::Decomposition& decomposition = domain_.decomposition;
  parallel::parallel_for_static(batch.items.size(), [&](Index i, int thread) {
    const Plane plane = plane_of(meshes, batch.items.begin + i);
    Complex* sheet = scratch(thread).sheet.data();
    if (sense == Sense::backward) y_backward_(plane.mesh->modes(plane.z), sheet);
    pipeline_.advance(thread);
    for (int peer = 0; peer < decomposition.partition_y.parts; ++peer) {
      const Range y = decomposition.partition_y.range(peer);
      for (Index kx = 0; kx < decomposition.kx.size(); ++kx) {
        Complex* in_sheet = sheet + kx * line_stride_ + y.begin;
        Complex* in_message = batch.by_y + (peer * decomposition.kx.size() + kx) * batch.stride() + i * batch.width;
        if (sense == Sense::forward) {
          std::copy_n(in_message, y.size(), in_sheet);
        } else {
          std::copy_n(in_sheet, y.size(), in_message);
        }
      }
    }
    pipeline_.advance(thread);
    if (sense == Sense::forward) y_forward_(sheet, plane.mesh->modes(plane.z));
  });
}

template <class Real>
std::unique_ptr<parallel::Transfer> PlaneTransform<Real>::send(const Batch& batch, Sense sense) const {
  const parallel::Decomposition& decomposition = domain_.decomposition;
  const Index own_size = decomposition.kx.size() * batch.stride();
  std::vector<parallel::Message> with_own_rows;
  std::vector<parallel::Message> with_own_kx;
  // Starting from the next rank, so that not all send to the same one first.
  for (int ahead = 1; ahead <= decomposition.partition_y.parts; ++ahead) {
    const int peer = (decomposition.coord_y + ahead) % decomposition.partition_y.parts;
    const Range kx = decomposition.partition_kx.range(peer);
    with_own_rows.emplace_back(peer, batch.by_kx + kx.begin * batch.stride(), kx.size() * batch.stride());
    with_own_kx.emplace_back(peer, batch.by_y + peer * own_size, own_size);
  }
  const parallel::MpiCommunicator& ranks = *domain_.along_y;
  return sense == Sense::forward ? ranks.start(with_own_rows, with_own_kx) : ranks.start(with_own_kx, with_own_rows);
}

template class PlaneTransform<float>;
template class PlaneTransform<double>;

}  // namespace lapse::cpu
