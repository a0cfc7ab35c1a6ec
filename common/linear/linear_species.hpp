// Photons, neutrinos and dark energy in linear theory, as sources of phi and chi.
#pragma once

#include <memory>

#include "common/backend/backend.hpp"
#include "common/linear/class_results.hpp"

namespace lapse {

/// Of the species that are linear at one time. An amplitude is empty if none contributes to it.
struct LinearSources {
  LinearAmplitude density;
  double mean_density = 0;  ///< comoving; what the spectrum "deltaclass" is relative to
  LinearAmplitude chi;
};

class LinearSpecies {
 public:
  LinearSpecies(Settings settings, std::shared_ptr<const ClassResults> from_class);

  /// Gives the back end its phases, once the generator has given it phi.
  void prepare(Backend& backend) const;
  [[nodiscard]] LinearSources at(double a) const;

 private:
  Settings settings_;
  std::shared_ptr<const ClassResults> from_class_;
};

}  // namespace lapse
