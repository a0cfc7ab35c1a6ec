// The extensions' fields in the reference back end. Their kernels expect ghost cells, so each field has them here.
#pragma once

#include <deque>
#include <map>

#include "common/backend/extra_fields.hpp"
#include "reference/state.hpp"

namespace lapse::reference {

class ReferenceMeshes final : public ExtraFields {
 public:
  explicit ReferenceMeshes(ReferenceState& state) : state_(state), padded_{state.mesh.n + 2} {}

  [[nodiscard]] extension::detail::Layout layout() override;
  double run(const extension::detail::NodeLoop& loop) override;
  void fill_ghosts(std::span<const extension::Field> fields) override;
  void transform(std::span<const extension::Field> fields, const extension::detail::ModeLoop& loop) override;
  void filter(extension::Field field, const std::function<double(double)>& factor) override;
  void load_particle_density(extension::Field field, double a) override;
  [[nodiscard]] std::vector<extension::Field> source(extension::detail::Source source) override;

  [[nodiscard]] extension::Field make(const std::string& array_name) override;
  void clear_sources() override;
  [[nodiscard]] bool is_finite(extension::Field field) override { return values(field).allFinite(); }
  void kick(int species, extension::Field f, double factor) override;
  [[nodiscard]] SpectrumBins spectrum(extension::Field field, Index bins) override;
  void read(extension::Field field, Index downgrade, const std::function<void(const FieldRows&)>& sink) override;

  /// Hands the sources to the state.
  void collect_sources();
  /// Those that checkpoints hold.
  [[nodiscard]] const std::map<std::string, extension::Field>& arrays() const { return arrays_; }
  [[nodiscard]] Field values(extension::Field field) const;
  /// Sets the ghost cells too.
  void assign(extension::Field field, const Field& values) const;

 private:
  ReferenceState& state_;
  Mesh padded_;
  std::deque<Field> storage_;
  std::vector<extension::Field> metric_;  ///< copies of phi, chi and b
  std::map<extension::detail::Source, std::vector<extension::Field>> sources_;
  std::map<std::string, extension::Field> arrays_;
};

}  // namespace lapse::reference
