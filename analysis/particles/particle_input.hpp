// The particle file that a tool was given, with what its options add to it.
#pragma once

#include "analysis/tool.hpp"
#include "common/io/particle_files.hpp"

namespace lapse::analysis {

/// The value of an option, if it was given. Throws InputError unless it is a number above `low` and at most `high`.
std::optional<double> real_option(const ToolCall& call, const std::string& name, double low, double high);
/// The same for a whole number from `low` to `high`.
std::optional<Index> whole_option(const ToolCall& call, const std::string& name, Index low, Index high);

/// The options that ParticleInput reads.
std::vector<ToolOption> particle_options(const std::string& output_help);

class ParticleInput {
 public:
  /// Throws InputError for bad input, and if the output could not be written. Tells the log what it found.
  ParticleInput(const ToolCall& call, Geometry geometry);

  [[nodiscard]] const ParticleFiles& files() const { return files_; }
  [[nodiscard]] Geometry geometry() const { return geometry_; }
  [[nodiscard]] const std::filesystem::path& output() const { return output_; }
  [[nodiscard]] double box_size() const { return box_size_; }  ///< Mpc/h
  [[nodiscard]] double a() const { return a_; }
  /// In solar masses / h; 0 if the file has no masses.
  [[nodiscard]] double particle_mass() const;
  /// Gives all particles to `use`, in pieces and in the order of the files.
  void for_each_piece(const std::function<void(std::span<const Particle>)>& use) const;

 private:
  [[nodiscard]] double find_box_size(const ToolCall& call) const;
  [[nodiscard]] double find_scale_factor(const ToolCall& call) const;
  [[nodiscard]] double density_in(double box_size) const;
  void check_output() const;

  std::filesystem::path path_;
  std::filesystem::path output_;
  Geometry geometry_;
  ParticleFiles files_;
  double box_size_;
  double a_;
};

}  // namespace lapse::analysis
