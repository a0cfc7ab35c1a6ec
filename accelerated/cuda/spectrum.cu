#include "accelerated/cuda/spectrum.hpp"

#include <numbers>

#include "accelerated/cuda/launch.cuh"

namespace lapse::cuda {
namespace {

constexpr int sums_per_bin = sizeof(BinSums) / sizeof(double);
/// What fits in shared memory.
constexpr Index bins_per_pass = 1024;

struct AxisFactors {
  double k_squared, window;
};

/// Each block sums in shared memory first. The rule for the bin is that of SpectrumBins::add; with the squares from a
/// table it has no product that could fuse with a sum, so it rounds alike.
template <class Real>
struct BinModes {
  typename Transform<Real>::Slots slots;
  ModeGrid grid;
  formulae::ModePower power;
  const AxisFactors* factors;
  Index n;
  double k_max_squared;
  Index bin_count;
  parallel::Range pass;
  double* totals;

  __device__ void operator()() const {
    auto* sums = reinterpret_cast<double*>(shared_bytes);
    const Index size = pass.size() * sums_per_bin;
    for (Index i = thread_in_block(); i < size; i += block_threads) sums[i] = 0;
    __syncthreads();
    for (Index item = first_item(); item < grid.size(); item += item_stride()) add(item, sums);
    __syncthreads();
    for (Index i = thread_in_block(); i < size; i += block_threads) {
      if (sums[i] != 0) atomicAdd(&totals[pass.begin * sums_per_bin + i], sums[i]);
    }
  }

  __device__ void add(Index item, double* sums) const {
    const ItemIndices at(item, grid.middle, grid.inner);
    const formulae::Three<Index> index = grid.index(at.outer, at.middle, at.inner);
    const AxisFactors x = factors[index[0]];
    const AxisFactors y = factors[index[1]];
    const AxisFactors z = factors[index[2]];
    const double k_squared = x.k_squared + y.k_squared + z.k_squared;
    const auto bin = static_cast<Index>(static_cast<double>(bin_count) * std::sqrt(k_squared / k_max_squared));
    if (k_squared == 0 || !pass.contains(bin)) return;

    const double modulus_squared = power([&](int i) {
      return formulae::Complex<double>{slots[i][item].re, slots[i][item].im};
    });
    const double k = std::sqrt(k_squared);
    const double value =
        k * k_squared * x.window * y.window * z.window * modulus_squared / (2 * std::numbers::pi * std::numbers::pi);
    const double times = index[0] == 0 || 2 * index[0] == n ? 1 : 2;
    const std::array<double, sums_per_bin> terms{1, k, k_squared, value, value * value};
    LAPSE_UNROLL
    for (int i = 0; i < sums_per_bin; ++i) atomicAdd(&sums[(bin - pass.begin) * sums_per_bin + i], times * terms[i]);
  }
};

}  // namespace

template <class Real>
void bin_modes(const Context& context, const Transform<Real>& transform, formulae::ModePower power,
               const std::vector<double>& window, SpectrumBins& bins) {
  const Index n = context.layout.n;
  std::vector<AxisFactors> table(n);
  for (Index i = 0; i < n; ++i) table[i] = {SpectrumBins::k_squared_of(wave_number(i, n)), window[i]};
  const DeviceArray<AxisFactors> factors = context.to_device<AxisFactors>(table);
  const DeviceArray<BinSums> totals = context.to_device<BinSums>(bins.sums());

  const Index count = totals.size();
  const Index blocks = blocks_for(context.device, parallel::divide_up(transform.grid().size(), block_threads));
  for (Index first = 0; first < count; first += bins_per_pass) {
    const parallel::Range pass{first, std::min(first + bins_per_pass, count)};
    launch(context.stream, blocks, pass.size() * sizeof(BinSums),
           BinModes<Real>{transform.slots(), transform.grid(), power, factors.data(), n, bins.k_max_squared(), count,
                          pass, reinterpret_cast<double*>(totals.data())});
  }
  const PinnedArray<BinSums> result(count);
  context.stream.download(result.data(), totals.data(), count);
  context.stream.wait();
  std::copy_n(result.data(), count, bins.sums().begin());
}

template void bin_modes(const Context&, const Transform<float>&, formulae::ModePower, const std::vector<double>&,
                        SpectrumBins&);
template void bin_modes(const Context&, const Transform<double>&, formulae::ModePower, const std::vector<double>&,
                        SpectrumBins&);

}  // namespace lapse::cuda
