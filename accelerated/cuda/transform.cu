#include "accelerated/cuda/transform.hpp"

#include <numeric>

#include "accelerated/cuda/launch.cuh"
#include "accelerated/parallel/threads.hpp"

namespace lapse::cuda {
namespace {

using parallel::divide_up;
using parallel::Range;

/// Between a mesh and rows of 2 (n/2 + 1) reals with no ghost cells.
template <class Real>
struct CopyRows {
  Real* nodes;
  Real* packed;
  parallel::MeshLayout layout;
  bool packing;
  Real scale;

  __device__ void operator()(Index item) const {
    const ItemIndices at(item, layout.ny, 2 * (layout.n / 2 + 1));
    Real& node = nodes[layout.offset(at.middle, at.outer) + at.inner];
    if (packing) {
      packed[item] = at.inner < layout.n ? scale * node : 0;
    } else if (at.inner < layout.n) {
      node = packed[item];
    }
  }
};

template <class Real>
void copy_rows(const Context& context, const Stream& stream, const Mesh<Real>& mesh, formulae::Complex<Real>* slot,
               bool packing) {
  const parallel::MeshLayout& layout = context.layout;
  const auto scale = static_cast<Real>(1 / std::pow(static_cast<double>(layout.n), 3));
  for_each(context.device, stream, layout.nz * layout.ny * 2 * (layout.n / 2 + 1),
           CopyRows<Real>{mesh.nodes(), reinterpret_cast<Real*>(slot), layout, packing, scale});
}

/// to[column][row] = from[row][column], through tiles in shared memory so that both sides are coalesced.
template <class T>
struct TransposeMatrix {
  static constexpr int side = 32;
  static constexpr int pitch = side + 1;  // keeps a column out of a single bank
  const T* from;
  T* to;
  Index rows, columns;

  [[nodiscard]] constexpr Index tiles() const { return divide_up(rows, side) * divide_up(columns, side); }

  __device__ void operator()() const {
    T* tile = reinterpret_cast<T*>(shared_bytes);
    const int fast = thread_in_block() % side;
    for (Index number = blockIdx.x; number < tiles(); number += gridDim.x) {
      const ItemIndices at(number, 1, divide_up(columns, side));
      const Index row = at.outer * side;
      const Index column = at.inner * side;
      for (int slow = thread_in_block() / side; slow < side; slow += block_threads / side) {
        if (row + slow < rows && column + fast < columns)
          tile[slow * pitch + fast] = from[(row + slow) * columns + column + fast];
      }
      __syncthreads();
      for (int slow = thread_in_block() / side; slow < side; slow += block_threads / side) {
        if (row + fast < rows && column + slow < columns)
          to[(column + slow) * rows + row + fast] = tile[fast * pitch + slow];
      }
      __syncthreads();
    }
  }
};

template <class T>
void transpose(const Device& device, const Stream& stream, const T* from, T* to, Index rows, Index columns) {
  using Body = TransposeMatrix<T>;
  const Body body{from, to, rows, columns};
  launch(stream, blocks_for(device, body.tiles()), sizeof(T) * Body::side * Body::pitch, body);
}

/// Between whole lines and their pieces, stored peer by peer.
template <class T>
struct CopyPieces {
  T* lines;
  T* pieces;
  Index line_count;
  parallel::Partition decomposition;
  bool joining;

  __device__ void operator()(Index item) const {
    const ItemIndices at(item, 1, decomposition.length);
    const Range part = decomposition.range(decomposition.owner(at.inner));
    T& in_piece = pieces[part.begin * line_count + at.outer * part.size() + at.inner - part.begin];
    if (joining) {
      lines[item] = in_piece;
    } else {
      in_piece = lines[item];
    }
  }
};

/// A vector's projection leaves a scalar beside it.
Index slots_for(Index components) { return components == 3 ? 4 : components; }

}  // namespace

ModeGrid::ModeGrid(const parallel::Decomposition& decomposition)
    : transposed(decomposition.partition_y.parts * decomposition.partition_z.parts > 1),
      outer(decomposition.z.size()),
      middle(transposed ? decomposition.kx.size() : decomposition.n),
      inner(transposed ? decomposition.n : decomposition.kx.size()),
      kx_begin(decomposition.kx.begin),
      ky_begin(decomposition.z.begin) {}

template <class Real>
Transform<Real>::Lane::Lane(const parallel::Decomposition& decomposition, bool alone, const Stream& lane_stream)
    : stream(lane_stream),
      messenger(stream),
      real_to_complex(FftKind::real_to_complex, alone ? 3 : 1, decomposition.n,
                      alone ? 1 : decomposition.z.size() * decomposition.y.size(), stream),
      complex_to_real(FftKind::complex_to_real, alone ? 3 : 1, decomposition.n,
                      alone ? 1 : decomposition.z.size() * decomposition.y.size(), stream),
      along_y_or_z(FftKind::complex_to_complex, 1, decomposition.n,
                   alone ? 0 : decomposition.z.size() * decomposition.kx.size(), stream),
      work_bytes(
          std::max({real_to_complex.work_bytes(), complex_to_real.work_bytes(), along_y_or_z.work_bytes(), Index{1}})) {
}

template <class Real>
Transform<Real>::Transform(Context& context)
    : context_(context),
      grid_(context.domain.decomposition),
      slot_bytes_(std::max(grid_.size(), context.layout.nz * context.layout.ny * (context.layout.n / 2 + 1)) *
                  Index{sizeof(Complex)}),
      x_for_y_{*context.domain.along_y, context.domain.decomposition.partition_kx,
               context.domain.decomposition.partition_y, context.layout.nz},
      y_for_z_{*context.domain.along_z, context.domain.decomposition.partition_z,
               context.domain.decomposition.partition_z, context.domain.decomposition.kx.size()} {
  lanes_.emplace_back(context.domain.decomposition, !grid_.transposed, context.stream);
  if (grid_.transposed) lanes_.emplace_back(context.domain.decomposition, !grid_.transposed, second_stream_);
}

template <class Real>
Index Transform<Real>::scratch_bytes(Index components) const {
  if (is_seen_by_mpi()) components = formulae::most_components;
  const Index lanes = std::min(components, std::ssize(lanes_));
  return (slots_for(components) + lanes) * BumpAllocator::padded(slot_bytes_) +
         (needs_work_area() ? lanes * BumpAllocator::padded(lanes_[0].work_bytes) : 0);
}

template <class Real>
void Transform<Real>::reserve(Index components) {
  BumpAllocator room(context_.scratch.at_least(scratch_bytes(components)));
  slots_ = {};
  for (Index i = 0; i < slots_for(components); ++i) slots_[i] = room.take<Complex>(slot_bytes_);
  for (Index i = 0; i < std::min(components, std::ssize(lanes_)); ++i) {
    lanes_[i].spare = room.take<Complex>(slot_bytes_);
    if (needs_work_area()) lanes_[i].own_work_area = room.take<std::byte>(lanes_[0].work_bytes);
  }
}

template <class Real>
void Transform<Real>::forward(const MeshList<Real>& meshes) {
  reserve(std::ssize(meshes));
  std::vector<int> numbers(meshes.size());
  std::iota(numbers.begin(), numbers.end(), 0);
  second_stream_.follow(context_.stream);
  for (const int i : numbers) {
    copy_rows(context_, lane_of(i).stream, *meshes[i], slots_[i], true);
    lane_of(i).real_to_complex.run(slots_[i], lane_of(i).work_area());
  }
  const auto next_axis = [&](Lane& lane, Index i) { lane.along_y_or_z.run(slots_[i], lane.work_area(), true); };
  if (grid_.transposed) {
    pipeline(x_for_y_, numbers, true, next_axis);
    pipeline(y_for_z_, numbers, true, next_axis);
  }
  context_.stream.follow(second_stream_);
}

template <class Real>
void Transform<Real>::backward(std::span<const int> slots, const MeshList<Real>& meshes) {
  const auto next_axis = [&](Lane& lane, Index i) { lane.along_y_or_z.run(slots_[slots[i]], lane.work_area(), false); };
  const auto complex_to_real = [&](Lane& lane, Index i) {
    lane.complex_to_real.run(slots_[slots[i]], lane.work_area());
    copy_rows(context_, lane.stream, *meshes[i], slots_[slots[i]], false);
  };
  second_stream_.follow(context_.stream);
  for (Index i = 0; i < std::ssize(slots); ++i)
    grid_.transposed ? next_axis(lane_of(i), i) : complex_to_real(lane_of(i), i);
  if (grid_.transposed) {
    pipeline(y_for_z_, slots, false, next_axis);
    pipeline(x_for_y_, slots, false, complex_to_real);
  }
  context_.stream.follow(second_stream_);
}

template <class Real>
void Transform<Real>::pipeline(const Transposition& step, std::span<const int> slots, bool forward,
                               const std::function<void(Lane&, Index)>& next) {
  start(step, lane_of(0), slots_[slots[0]], forward);
  for (Index i = 0; i < std::ssize(slots); ++i) {
    // Queued before the host blocks in MPI, so that the device has work meanwhile.
    if (i + 1 < std::ssize(slots)) start(step, lane_of(i + 1), slots_[slots[i + 1]], forward);
    finish(step, lane_of(i), slots_[slots[i]], forward);
    next(lane_of(i), i);
  }
}

template <class Real>
void Transform<Real>::start(const Transposition& step, Lane& lane, Complex* data, bool forward) {
  const Index own_joined = step.rows * step.joined.range(step.ranks.rank()).size();
  const Index own_lines = step.rows * step.split.range(step.ranks.rank()).size();
  Complex* matrix = forward ? lane.spare : data;
  Complex* pieces = forward ? data : lane.spare;
  std::vector<parallel::Message> in_matrix;
  std::vector<parallel::Message> in_pieces;
  for (int peer = 0; peer < step.ranks.size(); ++peer) {
    const Range split = step.split.range(peer);
    const Range joined = step.joined.range(peer);
    in_matrix.emplace_back(peer, matrix + split.begin * own_joined, split.size() * own_joined);
    in_pieces.emplace_back(peer, pieces + joined.begin * own_lines, joined.size() * own_lines);
  }
  if (forward) {
    transpose(context_.device, lane.stream, data, matrix, own_joined, step.split.length);
    lane.messenger.start(step.ranks, in_matrix, in_pieces);
  } else {
    for_each(context_.device, lane.stream, own_lines * step.joined.length,
             CopyPieces<Complex>{data, pieces, own_lines, step.joined, false});
    lane.messenger.start(step.ranks, in_pieces, in_matrix);
  }
}

template <class Real>
void Transform<Real>::finish(const Transposition& step, Lane& lane, Complex*& data, bool forward) {
  lane.messenger.finish();
  if (forward) {
    const Index own_lines = step.rows * step.split.range(step.ranks.rank()).size();
    for_each(context_.device, lane.stream, own_lines * step.joined.length,
             CopyPieces<Complex>{lane.spare, data, own_lines, step.joined, true});
  } else {
    const Index own_joined = step.rows * step.joined.range(step.ranks.rank()).size();
    transpose(context_.device, lane.stream, data, lane.spare, step.split.length, own_joined);
  }
  std::swap(data, lane.spare);
}

template <class Real>
void Transform<Real>::load(const Modes& modes) {
  reserve(1);
  const Index n = context_.layout.n;
  const Index own_kx = context_.domain.decomposition.kx.size();
  const PinnedArray<Complex> sheet(own_kx * n);
  std::vector rows(parallel::thread_count(), std::vector<std::complex<double>>(own_kx));
  for (Index outer = 0; outer < grid_.outer && own_kx > 0; ++outer) {
    parallel::parallel_for_static(n, [&](Index line, int thread) {
      const auto k = grid_.transposed ? grid_.index(outer, 0, line) : grid_.index(outer, line, 0);
      modes(k[0], wave_number(k[1], n), wave_number(k[2], n), rows[thread]);
      for (Index kx = 0; kx < own_kx; ++kx) {
        const std::complex<Real> value(rows[thread][kx]);
        sheet.data()[grid_.transposed ? kx * n + line : line * own_kx + kx] = {value.real(), value.imag()};
      }
    });
    context_.stream.upload(slots_[0] + outer * sheet.size(), sheet.data(), sheet.size());
    context_.stream.wait();
  }
}

template <class Real>
void Transform<Real>::load_zeros() {
  reserve(1);
  context_.stream.zero(slots_[0], grid_.size());
}

template class Transform<float>;
template class Transform<double>;

}  // namespace lapse::cuda
