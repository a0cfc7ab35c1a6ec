// Photons, neutrinos and dark energy in linear theory, as sources of phi and chi.
#pragma once

#include <memory>

#include "common/backend/fields.hpp"
#include "common/linear/class_results.hpp"

namespace lapse {

class LinearSpecies {
 public:
  LinearSpecies(Settings settings, std::shared_ptr<const ClassResults> from_class);

  /// The amplitude of minus the Laplacian of phi at the initial redshift.
  [[nodiscard]] LinearAmplitude initial_curvature() const;
  [[nodiscard]] LinearSources at(double a) const;

 private:
  Settings settings_;
  std::shared_ptr<const ClassResults> from_class_;
};

}  // namespace lapse
