#include "common/backend/spectrum_bins.hpp"

#include <cmath>
#include <numbers>

namespace lapse {
namespace {

constexpr double pi = std::numbers::pi;

}  // namespace

double SpectrumBins::k_squared_of(Index wave) {
  const double k = 2 * pi * static_cast<double>(wave);
  return k * k;
}

SpectrumBins::SpectrumBins(Index n, Index bins) : k_max_squared_(3 * k_squared_of(n / 2)), sums_(bins) {}

void SpectrumBins::add(const std::array<Index, 3>& mode, double modulus_squared, double times) {
  // Some modes lie exactly on an edge; this order of operations puts them where gevolution does.
  const double k_squared = k_squared_of(mode[0]) + k_squared_of(mode[1]) + k_squared_of(mode[2]);
  const auto bin = static_cast<Index>(static_cast<double>(sums_.size()) * std::sqrt(k_squared / k_max_squared_));
  if (k_squared == 0 || bin >= std::ssize(sums_)) return;
  const double k = std::sqrt(k_squared);
  const double power = k * k_squared * modulus_squared / (2 * pi * pi);
  BinSums& sums = sums_[bin];
  sums.count += times;
  sums.k += times * k;
  sums.k_squared += times * k_squared;
  sums.power += times * power;
  sums.power_squared += times * power * power;
}

void SpectrumBins::merge(const SpectrumBins& other) {
  for (std::size_t bin = 0; bin < sums_.size(); ++bin) {
    const BinSums& added = other.sums_[bin];
    sums_[bin].count += added.count;
    sums_[bin].k += added.k;
    sums_[bin].k_squared += added.k_squared;
    sums_[bin].power += added.power;
    sums_[bin].power_squared += added.power_squared;
  }
}

}  // namespace lapse
