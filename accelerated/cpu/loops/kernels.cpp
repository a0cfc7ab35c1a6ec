// Compiled once for each instruction set, named by LAPSE_INSTRUCTION_SET.
// Every kernel is flattened into one function. A helper left out of line would be a weak symbol, and the linker could
// hand its AVX-512 copy to code that runs on any processor; a test looks for such symbols.
#include "accelerated/cpu/kernels.hpp"

#include "accelerated/cpu/loops/deposit_loop.hpp"
#include "accelerated/cpu/loops/mesh_loops.hpp"
#include "accelerated/cpu/loops/push_loop.hpp"
#include "accelerated/cpu/loops/scalar_deposit_loop.hpp"
#include "accelerated/cpu/loops/tsc_deposit_loop.hpp"
#include "accelerated/cpu/loops/tsc_push_loop.hpp"

namespace lapse::cpu {
namespace {

template <class Real, class Formula>
#ifndef LAPSE_BASELINE_ONLY
[[gnu::flatten]]
#endif
double
kernel(const Formula& formula, const Work<Real, Formula::family>& work) {
  return LAPSE_INSTRUCTION_SET::loop<Real>(formula, work);
}

template <class Real, class... Formula>
constexpr Kernels<Real> make_table(std::type_identity<std::tuple<Formula...>> /*list*/) {
  return {{kernel<Real, Formula>...}};
}

template <class Real>
constexpr Kernels<Real> table = make_table<Real>(std::type_identity<Formulae<Real>>{});

}  // namespace

template <class Real, InstructionSet>
const Kernels<Real>& compiled_kernels() {
  return table<Real>;
}

template const Kernels<LAPSE_REAL>& compiled_kernels<LAPSE_REAL, InstructionSet::LAPSE_INSTRUCTION_SET>();

}  // namespace lapse::cpu
