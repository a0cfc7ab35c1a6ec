#include "common/linear/random_field.hpp"

#include <cmath>
#include <cstdlib>
#include <numbers>

#include "common/linear/random_stream.hpp"
#include "common/settings/settings.hpp"

namespace lapse {
namespace {

/// The successive deviates of one row of the stream. Each takes a pair of words: amplitude, then phase.
class StreamRow {
 public:
  StreamRow(const RandomField& field, Index quadrant, Index ny, Index nz)
      : stream_(field.seed, (quadrant << 48) + (std::abs(nz) << 32) + (std::abs(ny) << 16)),
        fixed_amplitudes_(field.fixed_amplitudes),
        sign_(field.inverted ? -1 : 1) {}

  /// Pairs must be walked, not jumped over, because a zero word shifts all that follow.
  void skip(Index pairs) {
    for (Index pair = 0; pair < pairs; ++pair) {
      amplitude_word();
      stream_.next();
    }
  }

  std::complex<double> next() {
    const double u = uniform_deviate(amplitude_word());
    const double amplitude = sign_ * (fixed_amplitudes_ ? std::numbers::sqrt2 : std::sqrt(-2 * std::log(u)));
    const double phase = 2 * std::numbers::pi * uniform_deviate(stream_.next());
    return {amplitude * std::cos(phase), amplitude * std::sin(phase)};
  }

 private:
  std::uint32_t amplitude_word() {
    std::uint32_t word = stream_.next();
    while (word == 0) word = stream_.next();  // its logarithm would be infinite
    return word;
  }

  RandomStream stream_;
  bool fixed_amplitudes_;
  double sign_;
};

/// The deviate of (0, ny, nz) before the Hermitian part is taken.
std::complex<double> plane_deviate(const RandomField& field, Index ny, Index nz) {
  if (nz >= 0) return StreamRow(field, ny >= 0 ? 0 : 1, ny, nz).next();
  return std::conj(StreamRow(field, ny >= 0 ? 0 : 2, ny, nz).next());
}

/// The words of the upper half of the plane serve no other mode, so the isotropic field takes those alone.
std::complex<double> plane_mode(const RandomField& field, Index ny, Index nz) {
  if (!field.isotropic) return (plane_deviate(field, ny, nz) + std::conj(plane_deviate(field, -ny, -nz))) / 2.0;
  const bool upper = nz > 0 || (nz == 0 && ny > 0);
  return upper ? plane_deviate(field, ny, nz) : std::conj(plane_deviate(field, -ny, -nz));
}

}  // namespace

RandomField random_field_of(const InitialSettings& initial) {
  return {initial.seed, initial.fixed_amplitudes, initial.inverted_phases, initial.isotropic};
}

void RandomField::fill(Index nx_begin, Index ny, Index nz, std::span<std::complex<double>> row) const {
  if (row.empty()) return;
  const bool on_x_axis = ny == 0 && nz == 0;
  if (nx_begin == 0) {
    row[0] = on_x_axis ? 0 : plane_mode(*this, ny, nz);
    row = row.subspan(1);
    nx_begin = 1;
  }
  StreamRow deviates(*this, (nz < 0 ? 2 : 0) + (ny < 0 ? 1 : 0), ny, nz);
  const Index nx_of_first_pair = on_x_axis || nz < 0 ? 1 : 0;
  deviates.skip(nx_begin - nx_of_first_pair);
  for (auto& deviate : row) deviate = deviates.next();
}

}  // namespace lapse
