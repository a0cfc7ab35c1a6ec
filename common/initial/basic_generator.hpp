// The "basic" generator: lattices of particles, moved by a Gaussian realisation of linear theory.
#pragma once

#include <variant>

#include "common/initial/generator.hpp"
#include "common/initial/potential_modes.hpp"
#include "common/linear/amplitudes.hpp"

namespace lapse {

class BasicGenerator final : public Generator {
 public:
  /// From transfer functions, or the density contrast from a matter spectrum.
  using Amplitudes = std::variant<TransferAmplitudes, Spline>;
  /// Of one species.
  struct Layout {
    std::optional<Lattice> lattice;  ///< none for no particles
    DisplacementResponse response;
  };

  BasicGenerator(Settings settings, Background background, std::vector<Layout> layouts, Amplitudes amplitudes,
                 std::vector<std::string> warnings);

  [[nodiscard]] std::vector<SpeciesInfo> species() const override;
  [[nodiscard]] std::vector<std::string> warnings() const override { return warnings_; }
  [[nodiscard]] std::vector<StartingLattice> lattices() const override;
  void realise(Initializer& backend) const override;

 private:
  /// Unperturbed: at rest, or with thermal momenta.
  [[nodiscard]] ParticleSource source_of(int species) const;
  [[nodiscard]] OldMomenta old_momenta(int species) const;
  void perturb(Initializer& backend, const TransferAmplitudes& amplitudes) const;
  void perturb(Initializer& backend, const Spline& density) const;
  /// The contrast of the particles' number, from the synchronous one of a matter spectrum.
  [[nodiscard]] std::function<double(double)> number_contrast(const Spline& density) const;
  [[nodiscard]] Modes displacement_potential(const std::function<double(double)>& density, int species) const;
  /// The f with -Laplacian f = source.
  [[nodiscard]] Modes potential_of(const std::function<double(double)>& source) const;

  Settings settings_;
  Background background_;
  RandomField field_;
  LiveModes live_;
  std::vector<Layout> layouts_;
  Amplitudes amplitudes_;
  std::vector<std::string> warnings_;
};

}  // namespace lapse
