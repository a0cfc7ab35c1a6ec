// A back end holds the particles and the metric. Code that needs only one of its roles names that role.
#pragma once

#include <functional>
#include <memory>
#include <string>

#include "common/backend/checkpoint_state.hpp"
#include "common/backend/dynamics.hpp"
#include "common/backend/initializer.hpp"
#include "common/backend/model.hpp"
#include "common/backend/readout.hpp"

namespace lapse {

class ExtraFields;

class Backend : public Initializer, public Dynamics, public Readout, public CheckpointState {
 public:
  // The next four are local.

  /// "reference", "cpu" or "cuda"
  [[nodiscard]] virtual std::string name() const = 0;
  /// For the log: ranks, threads and vector instructions.
  [[nodiscard]] virtual std::string resources() const = 0;
  /// The meshes that the pool has allocated so far; 0 for a back end without a pool.
  [[nodiscard]] virtual int pooled_meshes() const { return 0; }
  /// The fields and sources that extensions add.
  [[nodiscard]] virtual ExtraFields& extra_fields() = 0;

  /// A solve with no time step leaves phi as it is.
  void solve_chi(double a, SpeciesSet species) final { solve_metric({.a = a, .sources = {species, species, species}}); }
};

using BackendFactory = std::function<std::unique_ptr<Backend>(const Model&)>;

}  // namespace lapse
