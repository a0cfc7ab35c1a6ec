// A run whose input has been read and checked, and which has yet to touch a file or a mesh.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "common/initial/generator.hpp"
#include "common/linear/linear_species.hpp"
#include "common/output/reach.hpp"
#include "common/output/writers.hpp"
#include "common/stepping/schedule.hpp"

namespace lapse {

struct Plan {
  /// `pieces` is the number of files of a multi-Gadget2 snapshot. Throws one InputError that lists every problem.
  /// `from_class` is null unless the run needs CLASS.
  Plan(Settings checked_settings, int pieces, const std::shared_ptr<const ClassResults>& from_class = {});
  Plan(const Plan&) = delete;
  Plan& operator=(const Plan&) = delete;

  [[nodiscard]] Index particles() const;
  /// At the last cycle.
  [[nodiscard]] Reach reach() const;
  /// multi-Gadget2 is cut into `slabs` files along y or, if that is 0, into one for each rank.
  [[nodiscard]] OutputWriters writers(int slabs) const;
  /// Roughly what the run will write.
  [[nodiscard]] double disk_bytes(Precision precision) const;
  [[nodiscard]] std::vector<std::string> warnings(Precision precision) const;
  /// A few lines on the problem, the physics and the cycles.
  [[nodiscard]] std::string description() const;

  Settings settings;
  Background background;
  std::unique_ptr<Generator> generator;
  std::optional<LinearSpecies> linear;
  std::shared_ptr<const ClassResults> class_results;  ///< null unless the run needs CLASS
  std::unique_ptr<Integrator> integrator;
  std::vector<Cycle> cycles;
};

}  // namespace lapse
