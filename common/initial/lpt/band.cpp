#include "common/initial/lpt/band.hpp"

#include <algorithm>
#include <vector>

namespace lapse::lpt {

void Band::pack(std::span<const Complex> values, std::byte* row, Index first) const {
  if (precision == Precision::float32) {
    std::ranges::transform(values, reinterpret_cast<std::complex<float>*>(row) + first,
                           [](const Complex& value) { return std::complex<float>(value); });
  } else {
    std::ranges::copy(values, reinterpret_cast<Complex*>(row) + first);
  }
}

void Band::unpack(const std::byte* row, std::span<Complex> values, Index first) const {
  if (precision == Precision::float32) {
    std::copy_n(reinterpret_cast<const std::complex<float>*>(row) + first, values.size(), values.begin());
  } else {
    std::copy_n(reinterpret_cast<const Complex*>(row) + first, values.size(), values.begin());
  }
}

Sheets::Sheets(const Band& band, Index count)
    : height_(band.height()),
      stride_(band.row_bytes()),
      bytes_(std::make_unique_for_overwrite<std::byte[]>(count * height_ * stride_)) {}

Spectrum::Spectrum(const Band& band, const ModeRows& modes) : Spectrum(band, Sheets(band, band.rounds())) {
  band.comm->parallel_for(band.rounds() * band.height(), [&](Index item, int /*thread*/) {
    const Index round = item / band.height();
    const Index row = item % band.height();
    const Index sheet = band.dealt(round, band.comm->rank());
    if (sheet >= band.height()) return;
    std::vector<Complex> values(band.width());
    modes(sheet - band.reach, row - band.reach, values);
    band.pack(values, sheets_.row(round, row));
  });
}

void Spectrum::operator()(Index ny, Index nz, std::span<Complex> row) const {
  band_.unpack(sheets_.row((ny + band_.reach) / band_.comm->size(), nz + band_.reach), row);
}

}  // namespace lapse::lpt
