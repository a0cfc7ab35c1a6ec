// The loops over nodes and over Fourier modes.
#pragma once

#include "accelerated/cpu/kernels.hpp"
#include "accelerated/cpu/loops/target.hpp"

namespace lapse::cpu::LAPSE_INSTRUCTION_SET {

using formulae::Family;
using formulae::Step;

/// One node, or a pack of neighbours along x, as the formulae see it.
template <class Real, class V>
struct Site {
  Index offset, row_stride, plane_stride;

  V operator()(const Real* mesh, Step step = {}) const { return load<V>(mesh + index(step)); }
  void set(Real* mesh, V value) const { store(mesh + offset, value); }
  void add(Real* mesh, V value, Step step = {}) const { store(mesh + index(step), (*this)(mesh, step) + value); }
  [[nodiscard]] Index index(Step step) const { return offset + step.x + step.y * row_stride + step.z * plane_stride; }
  [[nodiscard]] Site moved(Step step) const { return {index(step), row_stride, plane_stride}; }
};

/// Asks for the nodes that a formula will use two rows on, as far as an earlier row or plane has not brought them.
template <class Real, class V>
struct PrefetchingSite {
  Site<Real, V> site;

  V operator()(const Real* mesh, Step step = {}) const {
    if (step.x == 0 && step.y == 0 && step.z >= 0) __builtin_prefetch(mesh + site.index(step) + 2 * site.row_stride);
    asm volatile("");  // GCC drops a call whose only effect is a prefetch
    return V{};
  }
  void set(const Real* mesh, V /*value*/) const { (*this)(mesh); }
  void add(const Real* mesh, V /*value*/, Step step = {}) const { (*this)(mesh, step); }
};

template <class V>
double sum_of_lanes(V pack) {
  double sum = 0;
  for (int lane = 0; lane < lanes_of<V>; ++lane) sum += pack[lane];
  return sum;
}

/// Sums `act(site, x)` over a row: in packs, then node by node.
template <class Real, class Act>
double sum_over_row(const MeshLayout layout, Index y, Index z, const Act& act) {
  const Index first = layout.offset(y, z);
  Index x = 0;
  const auto sweep = [&]<int Lanes>(std::integral_constant<int, Lanes>) {
    Pack<Real, Lanes> sum{};
    for (; x + Lanes <= layout.n; x += Lanes) {
      sum += act(Site<Real, Pack<Real, Lanes>>{first + x, layout.row_stride, layout.plane_stride}, x);
    }
    return sum;
  };
  const double in_packs = sum_of_lanes(sweep(std::integral_constant<int, width<Real>>{}));
  return in_packs + sweep(std::integral_constant<int, 1>{});
}

template <class Real, class Formula>
double loop(const Formula formula, const Work<Real, Family::stencil>& work) {
  double sum = 0;
  for (Index y = work.y.begin; y < work.y.end; ++y) {
    sum += sum_over_row<Real>(work.layout, y, work.z, [&]<class V>(const Site<Real, V>& site, Index /*x*/) {
      formula(PrefetchingSite<Real, V>{site.moved({0, 4, 0})});
      return formula(site);
    });
  }
  return sum;
}

/// Splitting real from imaginary parts within quads permutes the modes, alike for all that is loaded.
template <class V, class Real>
formulae::Complex<V> load_modes(const std::complex<Real>* modes) {
  if constexpr (std::is_same_v<V, Real>) {
    return {modes->real(), modes->imag()};
  } else {
    const V low = load<V>(modes);
    const V high = load<V>(modes + lanes_of<V> / 2);
    return {shuffle<0, 2, 4, 6>(low, high), shuffle<1, 3, 5, 7>(low, high)};
  }
}

template <class V, class Real>
void store_modes(std::complex<Real>* modes, formulae::Complex<V> value) {
  if constexpr (std::is_same_v<V, Real>) {
    *modes = {value.re, value.im};
  } else {
    store(modes, shuffle<0, 4, 1, 5>(value.re, value.im));
    store(modes + lanes_of<V> / 2, shuffle<2, 6, 3, 7>(value.re, value.im));
  }
}

template <class Real, class Formula>
double loop(const Formula formula, const Work<Real, Family::projection>& work) {
  const Column<Real> column = work.column;
  const std::span differences = work.differences;
  const std::complex<Real> kx = differences[column.kx];
  const std::complex<Real> ky = differences[column.ky];
  const auto project = [&]<class V>(V zero, Index kz) {
    const formulae::Wave<V> k{{{kx.real() - zero, kx.imag() - zero},
                               {ky.real() - zero, ky.imag() - zero},
                               load_modes<V>(differences.data() + kz)}};
    std::array<formulae::Complex<V>, Formula::inputs> inputs{};
    unrolled<Formula::inputs>([&](int i) { inputs[i] = load_modes<V>(column.modes[i] + kz); });
    const auto outputs = formula(k, inputs);
    unrolled<Formula::outputs>([&](int i) { store_modes(column.modes[i] + kz, outputs[i]); });
  };
  Index kz = 0;
  for (; kz + width<Real> <= std::ssize(differences); kz += width<Real>) project(Wide<Real>{}, kz);
  for (; kz < std::ssize(differences); ++kz) project(Real{}, kz);
  if (column.kx == 0 && column.ky == 0) unrolled<Formula::outputs>([&](int i) { *column.modes[i] = 0; });
  return 0;
}

}  // namespace lapse::cpu::LAPSE_INSTRUCTION_SET
