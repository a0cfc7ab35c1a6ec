// Fourier transforms between a band of modes and a finer grid, of which no more than one plane ever exists on a rank.
#pragma once

#include <vector>

#include "common/initial/lpt/band.hpp"

struct fftw_plan_s;

namespace lapse::lpt {

/// (2 pi i n)^order
Complex derivative_factor(Index n, int order);

/// Fields rest half-way, as planes: one sheet of modes (n_x, n_y) for each z of this rank's slab of the grid.
class SlabTransform {
 public:
  /// A derivative along x and y of a field that is given as planes.
  struct Derivative {
    const Sheets* planes = nullptr;
    int x = 0;
    int y = 0;
  };
  /// Gets the values of each input along the line of this y, and puts those of the outputs in index of the first ones.
  /// It is called from many threads at once.
  using LineWork = std::function<void(Index y, std::span<std::vector<double>> lines)>;

  /// The grid has `side` points along each axis, which must be more than twice the band's reach.
  SlabTransform(const Band& band, Index side);

  [[nodiscard]] Index slab_begin() const { return slab_begin(comm().rank()); }
  [[nodiscard]] Index slab_end() const { return slab_begin(comm().rank() + 1); }

  /// Collective.
  [[nodiscard]] Sheets to_planes(const ModeRows& modes);
  /// Collective.
  [[nodiscard]] Spectrum to_spectrum(Sheets planes);
  /// Goes to the grid and back in one plane. The outputs, which may be among the inputs, keep only the band (local).
  void work_in_plane(Index z, std::span<const Derivative> inputs, std::span<Sheets* const> outputs,
                     const LineWork& work);

 private:
  using Plan = std::shared_ptr<fftw_plan_s>;
  struct Workspace {
    std::vector<Complex> before;
    std::vector<Complex> after;
    std::vector<std::vector<double>> lines;
  };

  [[nodiscard]] const Communicator& comm() const { return *band_.comm; }
  [[nodiscard]] Index slab_begin(int rank) const { return side_ * rank / comm().size(); }
  [[nodiscard]] Index slab_bytes(int rank) const {
    return (slab_begin(rank + 1) - slab_begin(rank)) * band_.row_bytes();
  }
  /// Where a transform of the grid has the mode of a sheet's row.
  [[nodiscard]] Index place_of(Index row) const {
    return row < band_.reach ? row - band_.reach + side_ : row - band_.reach;
  }
  [[nodiscard]] std::span<Complex> scratch_row(Index field, Index row);
  template <class Get, class Put>
  void columns_to_grid(Index fields, const Get& get, const Put& put);
  template <class Get, class Put>
  void columns_to_band(Index fields, const Get& get, const Put& put);
  template <class Body>
  void for_column_blocks(Index fields, const Body& body);
  void work_on_line(Index y, std::span<const Derivative> inputs, Index outputs, const LineWork& work, Workspace& space);

  Band band_;
  Index side_;
  std::vector<Workspace> workspaces_;  ///< one for each thread
  std::vector<Complex> scratch_;       ///< for each field, `side` rows of the band's width
  Plan columns_forward_, columns_backward_, line_forward_, line_backward_;
};

}  // namespace lapse::lpt
