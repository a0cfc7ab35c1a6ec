// What a run needs from CLASS.
#pragma once

#include <memory>
#include <ostream>
#include <string>
#include <vector>

#include "common/core/communicator.hpp"
#include "common/cosmology/background.hpp"
#include "common/linear/table.hpp"
#include "common/settings/settings.hpp"

namespace lapse {

class ClassResults {
 public:
  virtual ~ClassResults() = default;
  /// Synchronous-gauge transfer functions, as a table of CLASS would have them, from just before the start to z = 0.
  /// The rows have the same k at all times, and a negative redshift counts as 0.
  [[nodiscard]] virtual Table table_at(double redshift) const = 0;
  /// With CLASS's own expansion rate and conformal time.
  [[nodiscard]] virtual const Background& background() const = 0;
  /// Only rank 0 has them all.
  [[nodiscard]] virtual std::vector<std::string> warnings() const { return {}; }
};

/// Collective. From the cache, or else from CLASS on rank 0, which `log` is told of. Null if the run needs no CLASS.
/// Throws InputError if CLASS is missing or refuses the parameters.
std::shared_ptr<const ClassResults> obtain_class_results(const Settings& settings, const Communicator& comm,
                                                         std::ostream& log);

}  // namespace lapse
