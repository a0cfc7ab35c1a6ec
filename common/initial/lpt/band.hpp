// The Fourier modes of a real field up to some wave number, spread over the ranks and kept in the run's precision.
#pragma once

#include <complex>
#include <functional>
#include <memory>
#include <span>

#include "common/core/communicator.hpp"

namespace lapse::lpt {

using Complex = std::complex<double>;

/// The modes with |n_i| <= reach. A row runs along n_x >= 0, and a sheet is `height()` rows.
/// The sheets of one n_y are dealt out to the ranks in turn.
struct Band {
  const Communicator* comm = nullptr;
  Index reach = 0;
  Precision precision = Precision::float64;

  [[nodiscard]] Index width() const { return reach + 1; }
  [[nodiscard]] Index height() const { return 2 * reach + 1; }
  /// The most sheets that a rank has.
  [[nodiscard]] Index rounds() const { return (height() + comm->size() - 1) / comm->size(); }
  /// n_y + reach of the sheet that `rank` gets in a round: height() or more if it gets none.
  [[nodiscard]] Index dealt(Index round, int rank) const { return round * comm->size() + rank; }
  [[nodiscard]] Index row_bytes() const { return width() * (precision == Precision::float32 ? 8 : 16); }

  /// Between numbers and a row as it is kept, from column `first`.
  void pack(std::span<const Complex> values, std::byte* row, Index first = 0) const;
  void unpack(const std::byte* row, std::span<Complex> values, Index first = 0) const;
};

/// Sheets as they are kept. They start with no values.
class Sheets {
 public:
  Sheets() = default;
  Sheets(const Band& band, Index count);
  [[nodiscard]] std::byte* row(Index sheet, Index row) const {
    return bytes_.get() + (sheet * height_ + row) * stride_;
  }

 private:
  Index height_ = 0;
  Index stride_ = 0;
  std::unique_ptr<std::byte[]> bytes_;
};

/// Fills the row of these n_y and n_z. It is asked only for this rank's n_y, but from many threads at once.
using ModeRows = std::function<void(Index ny, Index nz, std::span<Complex>)>;

/// The coefficients c of f(x) = sum c(n) exp(2 pi i n.x).
class Spectrum {
 public:
  Spectrum(const Band& band, Sheets sheets) : band_(band), sheets_(std::move(sheets)) {}
  Spectrum(const Band& band, const ModeRows& modes);
  /// Is a ModeRows.
  void operator()(Index ny, Index nz, std::span<Complex> row) const;

 private:
  Band band_;
  Sheets sheets_;
};

}  // namespace lapse::lpt
