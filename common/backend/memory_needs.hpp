// What a run will ask of a back end, for estimates of its memory.
#pragma once

#include "common/core/types.hpp"

namespace lapse {

struct MemoryNeeds {
  Index particles = 0;
  bool stress = true;  ///< some cycle solves for chi and B
  int components = 1;  ///< of the widest quantity that is read, counting h as 5
  bool chi_rate = false;
  bool velocity = false;
  int mode_arrays = 0;  ///< for linear species and filters
  int extension_meshes = 0;
  bool initial_flows = false;  ///< the initial momenta come from potentials on the mesh
};

}  // namespace lapse
