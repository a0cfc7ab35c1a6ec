// What lapse itself asks of a back end about the extensions' fields.
#pragma once

#include <string>

#include "common/backend/fields.hpp"
#include "common/backend/spectrum_bins.hpp"
#include "lapse/detail/meshes.hpp"

namespace lapse {

/// All calls are collective. The sources enter each solve_metric() and hij, and no other quantity.
class ExtraFields : public extension::detail::Meshes {
 public:
  /// All zero. With a name, it is one of the back end's state arrays.
  [[nodiscard]] virtual extension::Field make(const std::string& array_name) = 0;
  virtual void clear_sources() = 0;
  [[nodiscard]] virtual bool is_finite(extension::Field field) = 0;
  /// q -= factor grad f, in the model's gradient order.
  virtual void kick(int species, extension::Field f, double factor) = 0;
  [[nodiscard]] virtual SpectrumBins spectrum(extension::Field field, Index bins) = 0;
  /// As Readout::read_field.
  virtual void read(extension::Field field, Index downgrade, const std::function<void(const FieldRows&)>& sink) = 0;
};

}  // namespace lapse
