// Power spectra, binned on the device.
#pragma once

#include "accelerated/cuda/transform.hpp"
#include "common/backend/spectrum_bins.hpp"

namespace lapse::cuda {

/// Adds the modes in the transform's slots to `bins`, times `window` for each axis.
template <class Real>
void bin_modes(const Context& context, const Transform<Real>& transform, formulae::ModePower power,
               const std::vector<double>& window, SpectrumBins& bins);

}  // namespace lapse::cuda
