// A settings file after it has been read and checked.
#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "common/core/types.hpp"
#include "common/cosmology/cosmology.hpp"
#include "common/io/input_file.hpp"

namespace lapse {

struct ExtensionInstance;

enum class GeneratorKind { basic, from_disk, relic };
enum class BaryonTreatment { ignore, blend, hybrid, sample };
enum class OutputTiming { exact, gevolution };
enum class Output {
  phi,
  chi,
  B,
  hij,
  psiN,
  T00,
  rhoN,
  delta,
  deltaN,
  Tij,
  p,
  v,
  cross,
  pcls,
  gadget2,
  multi_gadget2,
  gadget_hdf5,
  extension  ///< any field of one
};

/// One species. A run has "cdm", then "b" if baryons are sampled, then "ncdm0", "ncdm1" and so on, with or without
/// particles, and its back end numbers them alike.
struct SpeciesSettings {
  std::string tag = "cdm";
  double density = 0;             ///< of rest mass today
  std::optional<int> non_cold{};  ///< its location in Cosmology::non_cold
  InputFile particle_template{};
  Index tiling = 1;                          ///< 0 for no particles
  std::optional<InputFile> particle_file{};  ///< when starting from disk; none for no particles
  Index tracer_factor = 1;
  // The particles of a non-cold species enter these sources at and below these redshifts.
  double density_switch = 0;
  double momentum_switch = 0;
};

/// Where gevolution's time loop stood when it wrote the files that a run starts from.
struct RestartSettings {
  Index cycle = -1;                    ///< the last that was finished; negative for a fresh start
  double tau = 0;                      ///< 0 for that of the background
  double dtau = 0;                     ///< the step before
  std::optional<double> stated_lag{};  ///< by the particle files

  [[nodiscard]] double momentum_lag() const { return stated_lag.value_or(dtau / 2); }
};

struct InitialSettings {
  GeneratorKind generator = GeneratorKind::basic;
  /// At most one of these two. The basic generator runs CLASS if it has neither.
  std::optional<InputFile> transfer_table;
  std::optional<InputFile> matter_spectrum;
  std::vector<InputFile> metric_files;    ///< from disk and RELIC
  std::vector<InputFile> density_files;   ///< RELIC
  std::vector<InputFile> velocity_files;  ///< RELIC
  RestartSettings restart;
  Index seed = 0;
  bool correct_displacement = false;
  bool sphere = false;
  bool fixed_amplitudes = false;
  bool inverted_phases = false;
  bool isotropic = false;
  int lpt_order = 1;
  BaryonTreatment baryons = BaryonTreatment::blend;
  double amplitude = 2.215e-9;
  double tilt = 0.9619;
  double pivot = 0.05;  ///< 1/Mpc
};

/// Perturbations that come from CLASS. Each acts above the redshift of its switch.
struct LinearSettings {
  bool radiation = false;  ///< photons, massless neutrinos, and non-cold species above their density_switch
  bool fluid = false;      ///< only if there is one
  double radiation_switch = 0;
  double chi_switch = 0;                            ///< at and below it, non-cold particles enter the stress
  std::optional<std::filesystem::path> class_file;  ///< of the option -p
  [[nodiscard]] bool any() const { return radiation || fluid; }
};

/// Lengths are in Mpc/h.
struct ConeSettings {
  Triple vertex{};
  double redshift = 0;
  double near = 0;
  double far = 0;
  Triple direction{0, 0, 1};   ///< of length 1
  double half_angle = 180;     ///< degrees
  std::set<Output> outputs{};  ///< of gadget2, phi, chi, B and hij
  Index min_nside = 2;
  Index max_nside = 2;
  double pixel_factor = 0.5;
  double shell_factor = 1;
  double covering = 2;
};

struct OutputSettings {
  std::string path;  ///< a prefix, joined to the bases with no separator
  std::string generic_base;
  std::string snapshot_base = "snapshot";
  std::string spectrum_base = "pk";
  std::string cone_base = "lightcone";
  std::vector<double> snapshot_redshifts;  ///< descending
  std::vector<double> spectrum_redshifts;  ///< descending
  std::set<Output> snapshots;              ///< only names that apply to snapshots
  std::set<Output> spectra;                ///< only names that apply to spectra
  std::set<std::string> extension_snapshots;
  std::set<std::string> extension_spectra;
  std::vector<ConeSettings> cones;
  Index bins = 64;
  bool full_window = false;
  Index downgrade = 1;
  OutputTiming timing = OutputTiming::exact;
};

struct CheckpointSettings {
  std::string path;  ///< a prefix, as the output path is
  std::string base = "restart";
  std::vector<double> redshifts;  ///< descending
  double wallclock_limit = 0;     ///< seconds after which to write one and stop; 0 for never
  double interval = 0;            ///< seconds between checkpoints; 0 for none
};

struct Settings {
  Cosmology cosmology;
  std::vector<SpeciesSettings> species;
  InitialSettings initial;
  LinearSettings linear;
  OutputSettings output;
  CheckpointSettings checkpoints;
  double box_size = 0;  ///< Mpc/h
  Index n = 0;
  double initial_redshift = 0;  ///< where the run starts, which is the restart redshift if there is one
  double relaxation_redshift = 0;
  double courant_factor = 1;
  double time_step_limit = 1;
  double move_limit = 0;     ///< cells
  Index bullfrog_steps = 0;  ///< 0 for the leapfrog
  Scheme scheme = Scheme::accurate;
  bool scheme_is_stated = false;  ///< else a resumed run takes that of its checkpoint
  Index metric_interval = 0;      ///< cycles between solves for chi and B; 0 for auto
  Gravity gravity = Gravity::general_relativity;
  VectorMethod vector_method = VectorMethod::parabolic;
  int gradient_order = 2;
  MassAssignment mass_assignment = MassAssignment::cloud_in_cell;
  StressWeights stress_weights = StressWeights::mixed;
  bool tensor_evolution = false;
  bool anisotropic_expansion = false;
  std::vector<std::shared_ptr<ExtensionInstance>> extensions;  ///< which copies of the settings share

  std::vector<std::string> used_lines;  ///< "key = value" for each line that was consumed, in input order
  std::vector<std::string> warnings;    ///< "file:line: key: text"
};

inline bool has_particles(const SpeciesSettings& species, const Settings& settings) {
  const bool from_disk = settings.initial.generator == GeneratorKind::from_disk;
  return from_disk ? species.particle_file.has_value() : species.tiling > 0;
}

inline double scale_factor_at(double redshift) { return 1 / (1 + redshift); }

/// Whether an output at `redshift` is due once the scale factor is `a`.
inline bool is_reached(double redshift, double a, OutputTiming timing) {
  return timing == OutputTiming::exact ? a >= scale_factor_at(redshift) : 1 / a < 1 + redshift;
}

/// Whether the scale factor `a` is earlier than a switch.
inline bool is_above(double redshift, double a) { return a < 1 / (1 + redshift); }

/// Whether outputs of these names take the stress.
inline bool needs_stress(const std::set<Output>& outputs) {
  return outputs.contains(Output::chi) || outputs.contains(Output::B) || outputs.contains(Output::hij);
}

/// What needs the stress in every cycle, for a message; empty if nothing does.
std::string continuous_user_of_stress(const Settings& settings);

/// Programs that read a finished run need none of its input files, which may be gone.
enum class Purpose { run, analysis };

/// Reads `file`, in which each "key = value" of `overrides` replaces or adds a line.
/// Throws one InputError that lists every problem.
Settings read_settings(const std::filesystem::path& file, const std::vector<std::string>& overrides = {},
                       Purpose purpose = Purpose::run);

}  // namespace lapse
