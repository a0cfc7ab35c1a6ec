// The distributed FFT on the device. Modes live in numbered slots of the context's scratch.
// One rank uses a 3D plan. Several do x, y and z in turn with packed transposes between them, and the components
// alternate between two streams, so that the device works on one while the other's messages travel.
#pragma once

#include <array>
#include <deque>
#include <span>

#include "accelerated/cuda/fft_plan.hpp"
#include "accelerated/cuda/mesh.hpp"
#include "accelerated/formulae/readings.hpp"
#include "common/backend/fields.hpp"

namespace lapse::cuda {

/// The modes of this rank, as an array [outer][middle][inner]: [kz][ky][kx] on one rank, and [ky][kx][kz] on several.
struct ModeGrid {
  explicit ModeGrid(const parallel::Decomposition& decomposition);
  [[nodiscard]] constexpr Index size() const { return outer * middle * inner; }
  /// The indices kx, ky and kz in the transforms.
  [[nodiscard]] constexpr formulae::Three<Index> index(Index o, Index m, Index i) const {
    return transposed ? formulae::Three<Index>{kx_begin + m, ky_begin + o, i} : formulae::Three<Index>{i, m, o};
  }

  bool transposed;
  Index outer, middle, inner;
  Index kx_begin, ky_begin;
};

template <class Real>
class Transform {
 public:
  using Complex = formulae::Complex<Real>;
  using Slots = std::array<Complex*, formulae::most_components>;

  explicit Transform(Context& context);

  [[nodiscard]] const ModeGrid& grid() const { return grid_; }
  [[nodiscard]] const Slots& slots() const { return slots_; }
  /// The scratch that transforms of up to so many components take.
  [[nodiscard]] Index scratch_bytes(Index components) const;

  /// From mesh i to slot i, with the factor 1/n^3.
  void forward(const MeshList<Real>& meshes);
  /// Fills slot 0.
  void load(const Modes& modes);
  void load_zeros();
  /// From the slots with these numbers, which it consumes, to the meshes' nodes.
  void backward(std::span<const int> slots, const MeshList<Real>& meshes);

 private:
  /// A stream with its own plans and buffers.
  struct Lane {
    Lane(const parallel::Decomposition& decomposition, bool alone, const Stream& lane_stream);
    const Stream& stream;
    Messenger messenger;
    FftPlan<Real> real_to_complex, complex_to_real;
    FftPlan<Real> along_y_or_z;  ///< with no work on one rank
    Index work_bytes;
    std::byte* own_work_area = nullptr;  ///< only where the spare slot is too small
    /// A transposition goes from its slot to this one, back by MPI, and to this one again; then the two swap.
    Complex* spare = nullptr;

    [[nodiscard]] std::byte* work_area() const {
      return own_work_area != nullptr ? own_work_area : reinterpret_cast<std::byte*>(spare);
    }
  };
  /// Trades one complete axis for another within a group of ranks: from [rows][part of joined][split] to
  /// [part of split][rows][joined]. Messages join the matrix [split][rows][part of joined] with the pieces
  /// [peer][part of split][rows][the peer's part of joined].
  struct Transposition {
    const parallel::MpiCommunicator& ranks;
    parallel::Partition split, joined;
    Index rows;
  };

  [[nodiscard]] bool needs_work_area() const { return lanes_[0].work_bytes > slot_bytes_; }
  /// Peers may keep a mapping of memory that MPI has sent from, and then freeing it gains nothing. So where MPI sees
  /// the scratch, it has its full size from the start.
  [[nodiscard]] bool is_seen_by_mpi() const { return grid_.transposed && mpi_takes_device_pointers(); }
  void reserve(Index components);
  void start(const Transposition& step, Lane& lane, Complex* data, bool forward);
  void finish(const Transposition& step, Lane& lane, Complex*& data, bool forward);
  /// Transposes each slot and then calls `next(lane, index in the list)`.
  void pipeline(const Transposition& step, std::span<const int> slots, bool forward,
                const std::function<void(Lane&, Index)>& next);
  Lane& lane_of(Index index) { return lanes_[index % std::ssize(lanes_)]; }

  Context& context_;
  ModeGrid grid_;
  Index slot_bytes_;
  Transposition x_for_y_, y_for_z_;
  Stream second_stream_;
  std::deque<Lane> lanes_;
  Slots slots_{};
};

}  // namespace lapse::cuda
