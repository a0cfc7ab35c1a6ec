// The table of kernels: each formula in its family's loop, compiled once for each instruction set.
// To add a kernel, write its formula and name it in Formulae.
#pragma once

#include <functional>
#include <span>
#include <string_view>
#include <tuple>

#include "accelerated/cpu/column.hpp"
#include "accelerated/cpu/instruction_set.hpp"
#include "accelerated/cpu/particle_list.hpp"
#include "accelerated/cpu/tiling.hpp"
#include "accelerated/formulae/deposits.hpp"
#include "accelerated/formulae/flows.hpp"
#include "accelerated/formulae/projections.hpp"
#include "accelerated/formulae/pushes.hpp"
#include "accelerated/formulae/stencils.hpp"
#include "accelerated/formulae/tsc.hpp"

namespace lapse::cpu {

template <class Real>
using Formulae = std::tuple<
    formulae::Affine<Real>, formulae::Accumulate<Real>, formulae::ThreePoint<Real>, formulae::Velocity<Real>,
    formulae::PhiSource<Real>, formulae::CorrectPhi<Real>, formulae::PhiStress<Real>,
    formulae::PhiStressDivergence<Real, 0>, formulae::PhiStressDivergence<Real, 1>,
    formulae::PhiStressDivergence<Real, 2>, formulae::ScreenedPoisson<Real>, formulae::Helmholtz<Real>,
    formulae::TensorModes<Real>, formulae::MassDeposit<Real>, formulae::EnergyDeposit<Real>,
    formulae::MomentumDeposit<Real>, formulae::FlowDeposit<Real>, formulae::SpreadDeposit<Real>,
    formulae::StressDeposit<Real>, formulae::SourceDeposit<Real>, formulae::SlowEnergyDeposit<Real>,
    formulae::DivergenceDeposit<Real>, formulae::PhiPush<Real, 1>, formulae::PhiPush<Real, 2>,
    formulae::RelativisticPush<Real, 1>, formulae::RelativisticPush<Real, 2>, formulae::NewtonianPush<Real, 1>,
    formulae::NewtonianPush<Real, 2>, formulae::PotentialFlow<Real>, formulae::KickOnly<formulae::PhiPush<Real, 2>>,
    // Flows that follow the force.
    formulae::NodeMomentum<Real>, formulae::RotationOnLinks<Real>, formulae::Selected<formulae::NewtonianPush<Real, 2>>,
    // TSC.
    formulae::TscMassDeposit<Real>, formulae::TscFlowDeposit<Real>, formulae::TscEnergyDeposit<Real>,
    formulae::TscSlowEnergyDeposit<Real>, formulae::CentralDifferences<Real>, formulae::TscNewtonianPush<Real>,
    formulae::Selected<formulae::TscNewtonianPush<Real>>, formulae::TscRelativisticPush<Real>,
    formulae::KickOnly<formulae::TscRelativisticPush<Real>>, formulae::RelativisticPush<Real, 0>>;

/// The piece of work that one call of a kernel does.
template <class Real, formulae::Family>
struct Work;

/// Returns the sum of the formula's values.
template <class Real>
struct Work<Real, formulae::Family::stencil> {
  const MeshLayout& layout;
  Range y;
  Index z;
};

template <class Real>
struct Work<Real, formulae::Family::projection> {
  const Column<Real>& column;
  std::span<const std::complex<Real>> differences;  ///< K for 0 ... n - 1
};

/// Returns the formula's tally.
template <class Real>
struct Work<Real, formulae::Family::deposit> {
  const MeshLayout& layout;
  Tile tile;
  const ParticleList<Real>* rows;
  Real* scratch;
};

/// Returns 0, or NaN if a momentum or a displacement is not finite.
template <class Real>
struct Work<Real, formulae::Family::push> {
  const MeshLayout& layout;
  Tile tile;
  Index y_begin, z_begin;  ///< of the subdomain
  const ParticleList<Real>* rows;
  Real* scratch;
  BlockFlags* flags;  ///< room for the blocks of the tile's longest row
  /// Called for each row that particles leave. It may add particles at the end of the tile's rows.
  const std::function<void(Index, std::span<const BlockFlags>)>& extract_leavers;
};

/// The nodes in a row of scratch, and the reals of scratch that a deposit or a push needs. A TSC push needs most.
constexpr Index padded_row(Index n) { return parallel::round_up(n + 1, 16) + 16; }
constexpr Index tile_scratch_size(Index n) { return (widest_tile + 3) * padded_row(n) * 16; }

template <class Real, class Formula>
using Kernel = double (*)(const Formula&, const Work<Real, Formula::family>&);

template <class Real, class List = Formulae<Real>>
struct Kernels;

template <class Real, class... Formula>
struct Kernels<Real, std::tuple<Formula...>> {
  template <class F>
  double run(const F& formula, const Work<Real, F::family>& work) const {
    return std::get<Kernel<Real, F>>(table)(formula, work);
  }

  std::tuple<Kernel<Real, Formula>...> table;
};

/// Defined by loops/kernels.cpp, in the object file for that instruction set.
template <class Real, InstructionSet>
const Kernels<Real>& compiled_kernels();

template <class Real>
const Kernels<Real>& kernels_for([[maybe_unused]] InstructionSet set) {
#if defined(__x86_64__) && !defined(LAPSE_BASELINE_ONLY)
  if (set == InstructionSet::avx512) return compiled_kernels<Real, InstructionSet::avx512>();
  if (set == InstructionSet::avx2) return compiled_kernels<Real, InstructionSet::avx2>();
#endif
  return compiled_kernels<Real, InstructionSet::baseline>();
}

}  // namespace lapse::cpu
