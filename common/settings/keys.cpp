#include "common/settings/keys.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <limits>
#include <vector>

#include "common/core/errors.hpp"
#include "common/core/words.hpp"
#include "common/settings/extensions.hpp"
#include "common/settings/key_readers.hpp"
#include "common/settings/output_names.hpp"

namespace lapse {
namespace {

using namespace key_readers;

// Wide enough for any real run, and narrow enough that no formula overflows.
constexpr Range positive{.low = 0, .excludes_low = true};
constexpr Range non_negative{.low = 0};
constexpr Range scales{.low = 1e-12, .high = 1e12};
constexpr Range hubble_parameters{.low = 0.01, .high = 10};
constexpr Index max_side = 65536;  // a row of the random stream has this many words
constexpr Index max_count = std::numeric_limits<std::int32_t>::max();
constexpr Index max_bins = 1'000'000;

void read_generator(const Value& value, ParseState& state) {
  using enum GeneratorKind;
  const std::size_t location = value.which(
      {"basic, b", "read from disk, restart, read, r", "RELIC", "LTB", "express", "prevolution", "FalconIC", "SONG"});
  if (location > 2) refuse(fmt::format("'{}', only basic, read from disk and RELIC", excerpt(value.as_written())));
  state.settings.initial.generator = std::array{basic, from_disk, relic}[location];
}

void read_baryon_treatment(const Value& value, ParseState& state) {
  using enum BaryonTreatment;
  state.settings.initial.baryons = value.choice<BaryonTreatment>(
      {{"blend, b", blend}, {"ignore, i", ignore}, {"hybrid, h", hybrid}, {"sample, s", sample}});
}

void read_lpt_order(const Value& value, ParseState& state) {
  state.settings.initial.lpt_order = static_cast<int>(value.integer(1, 3));
}

void read_stress_deposit(const Value& value, ParseState& state) {
  state.settings.stress_weights =
      value.choice<StressWeights>({{"mixed", StressWeights::mixed}, {"CIC", StressWeights::cloud_in_cell}});
}

void read_time_integrator(const Value& value, ParseState& state) {
  state.numbers["BullFrog"] = static_cast<double>(value.which({"leapfrog", "BullFrog"}));
}

void read_gravity(const Value& value, ParseState& state) {
  state.settings.gravity = value.choice<Gravity>(
      {{"GR, general relativity, G", Gravity::general_relativity}, {"Newton, Newtonian, N", Gravity::newton}});
}

void read_vector_method(const Value& value, ParseState& state) {
  state.settings.vector_method = value.choice<VectorMethod>(
      {{"parabolic, p", VectorMethod::parabolic}, {"elliptic, elliptical, e", VectorMethod::elliptic}});
}

void read_gradient_order(const Value& value, ParseState& state) {
  const Index order = value.integer(1, max_count);
  if (order == 3 || order > 4) refuse(fmt::format("order {}, only 1, 2 and 4", order));
  state.settings.gradient_order = static_cast<int>(order);
}

void read_mass_assignment(const Value& value, ParseState& state) {
  using enum MassAssignment;
  state.settings.mass_assignment = value.choice<MassAssignment>({{"CIC", cloud_in_cell}, {"TSC", triangular_cloud}});
}

void read_output_timing(const Value& value, ParseState& state) {
  state.settings.output.timing =
      value.choice<OutputTiming>({{"exact", OutputTiming::exact}, {"gevolution", OutputTiming::gevolution}});
}

void read_scheme(const Value& value, ParseState& state) {
  state.settings.scheme = value.choice<Scheme>({{"accurate", Scheme::accurate}, {"gevolution", Scheme::gevolution}});
  state.settings.scheme_is_stated = true;
}

void read_metric_interval(const Value& value, ParseState& state) {
  state.settings.metric_interval = lower_case(value.text()) == "auto" ? 0 : value.integer(1, 1000);
}

/// A further way to give the density of the row before.
Key spelling(std::string_view key, std::string_view quantity) {
  return {key, remember(non_negative), {}, {}, quantity};
}

Key unsupported(std::string_view key, std::string_view feature) {
  return {key, [=](const Value&, ParseState&) { refuse(feature); }, "none",
          fmt::format("Any value is refused: {}", feature)};
}

Key only_zero(std::string_view key, std::string_view feature) {
  return {key, only_number(0, feature), "`0`", fmt::format("Any other value is refused: {}", feature)};
}

std::vector<Key> evolution_rows() {
  return {
      {"boxsize", real(&Settings::box_size, scales), "required", "Side of the periodic box in Mpc/h"},
      {"Ngrid", integer(&Settings::n, 4, max_side), "required", "Mesh nodes per side, 4 to 65536, odd or even"},
      {"initial redshift", real(&Settings::initial_redshift, redshift), "required",
       "Start of the run, which ends with its last output"},
      {"Courant factor", real(&Settings::courant_factor, positive), "`1`", "Longest step of conformal time, in cells"},
      {"time step limit", real(&Settings::time_step_limit, positive), "`1`",
       "Longest step in conformal Hubble times; the shorter of the two applies"},
      {"scheme", read_scheme, "`accurate`",
       "[Second order in the step](equations.md#the-two-schemes), with no lattice artefacts; `gevolution` keeps that "
       "code's numbers, and is the default with its output timing or its restart files"},
      {"metric interval", read_metric_interval, "`auto`",
       "Cycles between [solves for χ and B](running.md#the-metric-interval), which also precede each output"},
      {"gravity theory", read_gravity, "`GR`", "Or `Newton`"},
      {"vector method", read_vector_method, "`parabolic`",
       "B is evolved from the stress; with `elliptic` it is solved from the momentum density"},
      {"gradient order", read_gradient_order, "`2`",
       "Centred forces; 1 is the one-sided stencil of gevolution 1.x, and 4 [keeps more power](accuracy.md) near the "
       "mesh scale"},
      {"mass assignment", read_mass_assignment, "`CIC`",
       "Weights of the density and of the force from φ. [`TSC`](equations.md#tsc) keeps the second-order density, and "
       "needs gradient order 2 or 4"},
      {"relaxation redshift", real(&Settings::relaxation_redshift, redshift), "as `initial redshift`",
       "Frame dragging acts on particles only below it"},
      {"move limit", real(&Settings::move_limit, positive), "as `Ngrid`",
       "Non-cold particles take as many substeps as keep each move within so many cells"},
      {"stress deposit", read_stress_deposit, "`mixed`",
       "`CIC` gives the off-diagonal stress cloud-in-cell weights along all axes"},
      {"tensor evolution", flag(&Settings::tensor_evolution), "`no`", "Integrate the wave equation for h"},
      {"anisotropic expansion", flag(&Settings::anisotropic_expansion), "`no`",
       "Integrate the mean of h, which particles then feel. GR only"},
      {"time integrator", read_time_integrator, "`leapfrog`", "Or [`BullFrog`](newtonian.md), in Newton mode"},
      {"time steps", integer(&Settings::bullfrog_steps, 1, 100'000), "none", "The number of BullFrog's steps"},
      {"extensions", [](const Value& value, ParseState& /*state*/) { static_cast<void>(value.words()); }, "none",
       "The [extensions](extending.md) to run, of those that the program offers"},
  };
}

std::vector<Key> cosmology_rows() {
  return {
      {"h", real(&Cosmology::h, hubble_parameters), "`0.67556`", "Hubble constant in 100 km/s/Mpc"},
      {"A_s", real(&InitialSettings::amplitude, {.low = 0, .high = 1}), "`2.215e-9`",
       "Amplitude of the primordial curvature spectrum"},
      {"n_s", real(&InitialSettings::tilt, {.low = -10, .high = 10}), "`0.9619`", "Its tilt"},
      {"k_pivot", real(&InitialSettings::pivot, scales), "`0.05`", "Its pivot in 1/Mpc, without h"},
      {"omega_cdm", remember(non_negative), "Ω = 1", "Cold dark matter", "cdm"},
      spelling("Omega_cdm", "cdm"),
      {"omega_b", remember(non_negative), "`0`", "Baryons", "baryons"},
      spelling("Omega_b", "baryons"),
      {"T_cmb", remember(non_negative), "`0`", "Photons; the temperature is in K", "photons"},
      spelling("omega_g", "photons"),
      spelling("Omega_g", "photons"),
      {"N_ur", remember(non_negative), "`3.046`", "Massless neutrinos; N counts relative to the photons",
       "massless neutrinos"},
      spelling("N_eff", "massless neutrinos"),
      spelling("omega_ur", "massless neutrinos"),
      spelling("Omega_ur", "massless neutrinos"),
      {"N_ncdm", count(0, max_count), "all", "How many of the masses below are used"},
      {"m_ncdm", reals(non_negative), "none",
       "Masses in eV of up to 16 non-cold species, with Ωh² = `deg_ncdm` m / 93.14. They need photons"},
      {"T_ncdm", reals(positive), "`0.71611`", "The temperature of each, over that of the photons"},
      {"deg_ncdm", reals(positive), "`1`", "The degeneracy of each"},
      {"omega_fld", remember(non_negative), "`0`", "A dark-energy fluid. It must be stated if w is not −1", "fluid"},
      spelling("Omega_fld", "fluid"),
      {"w0_fld", real(&Fluid::w0, {.low = -10, .high = 10}), "`-1`", "w₀ in the fluid's w = w₀ + wₐ(1 − a)"},
      {"wa_fld", real(&Fluid::wa, {.low = -10, .high = 10}), "`0`", "wₐ"},
      {"cs2_fld", real(&Fluid::sound_speed_squared), "`1`", "The fluid's squared sound speed"},
      only_zero("Omega_k", "curvature"),
      only_zero("Omega_smg", "modified gravity"),
  };
}

std::vector<Key> species_rows() {
  return {
      {"radiation treatment", either(&LinearSettings::radiation, "background, b, ignore, i", "CLASS, c"),
       "`background`", "`CLASS` adds the [linear perturbations](class.md) of photons and neutrinos"},
      {"fluid treatment", either(&LinearSettings::fluid, "background, b", "CLASS, c"), "`background`",
       "`CLASS` adds those of the fluid"},
      {"switch delta_rad", real(&LinearSettings::radiation_switch, redshift), "`0`",
       "The redshift at which linear photons and massless neutrinos are dropped"},
      {"switch delta_ncdm", reals(redshift), "the start, or 0 without particles",
       "From here on a species' particles source φ. Before, it is linear or smooth"},
      {"switch B ncdm", reals(redshift), "as `switch delta_ncdm`", "From here on they source the elliptic B"},
      {"switch linear chi", real(&LinearSettings::chi_switch, redshift),
       "the highest `switch delta_ncdm`; at least 0, or 0.011 in Newton mode",
       "From here on they enter the stress, and the linear χ ends"},
  };
}

std::vector<Key> initial_condition_rows() {
  return {
      {"IC generator", read_generator, "`basic`",
       "A Gaussian realisation of linear theory; or `read from disk` or `RELIC`, which start "
       "[from files](from-files.md)"},
      {"Tk file", text, "none", "CLASS's transfer table at the initial redshift", "initial spectrum"},
      {"mPk file", text, "none",
       "A matter spectrum there, which takes precedence. With neither, lapse [runs CLASS](class.md)",
       "initial spectrum"},
      {"template file", text, "required",
       "A Gadget-2 file. `sc0_crystal.dat`, `sc1_crystal.dat`, `bcc_crystal.dat` and `fcc_crystal.dat` are built in, "
       "and used if no such file is found"},
      {"tiling factor", integers(max_side), "`1`",
       "Copies of the template per side; 0 gives a non-cold species no particles"},
      {"seed", integer(&InitialSettings::seed, -max_count - 1, 2 * max_count + 1), "`0`",
       "−2³¹ to 2³² − 1, taken modulo 2³²"},
      {"k-domain", either(&InitialSettings::sphere, "cube, cubic, c", "sphere, spherical, s"), "`cube`",
       "`sphere` leaves out the modes beyond the Nyquist radius"},
      {"correct displacement", flag(&InitialSettings::correct_displacement), "`no`",
       "Allow for how the template's pattern responds on the mesh"},
      {"baryon treatment", read_baryon_treatment, "`blend`", "Or `ignore`, `hybrid`, `sample`"},
      {"fixed amplitudes", flag(&InitialSettings::fixed_amplitudes), "`no`",
       "Give each mode its rms amplitude and only a random phase"},
      {"inverted phases", flag(&InitialSettings::inverted_phases), "`no`",
       "Turn the sign of every mode, for the second run of a pair"},
      {"random field", either(&InitialSettings::isotropic, "gevolution", "isotropic"), "`gevolution`",
       "`isotropic` gives the plane n_x = 0 its full power"},
      {"LPT order", read_lpt_order, "`1`", "[2 or 3](newtonian.md), in Newton mode"},
      {"particle file", text, "none", "The particles that `read from disk` reads"},
      {"metric file", text, "none", "The fields that it reads; for RELIC, φ"},
      {"density file", text, "none", "RELIC's density"},
      {"velocity file", text, "none", "RELIC's velocity potential"},
      {"restart redshift", remember(redshift), "as `initial redshift`", "The redshift of the files read from disk"},
      {"cycle", integer(&RestartSettings::cycle, -1, max_count), "none",
       "The last finished cycle, which makes the start a restart from gevolution's files"},
      {"tau", real(&RestartSettings::tau), "that of the background", "Their conformal time, in units of the box"},
      {"dtau", real(&RestartSettings::dtau, non_negative), "none", "The step before, which a restart needs"},
      {"gevolution version", text, "none", "Marks a restart file that gevolution wrote"},
  };
}

std::vector<Key> output_rows() {
  return {
      {"output path", name(&OutputSettings::path), "empty",
       "Prefix of all file names. End it with `/` to name a folder"},
      {"generic file base", name(&OutputSettings::generic_base), "empty",
       "Stem of the background table, the used settings and the timing"},
      {"snapshot file base", name(&OutputSettings::snapshot_base), "`snapshot`", "Stem of snapshots"},
      {"snapshot redshifts", redshifts(&OutputSettings::snapshot_redshifts), "none",
       "In any order, above −1; files are numbered from the highest"},
      {"snapshot outputs", read_snapshot_outputs, "none", "Names from the next table"},
      {"tracer factor", integers(max_count), "`1`", "Gadget files keep the IDs that it divides; 0 keeps none"},
      {"downgrade factor", integer(&OutputSettings::downgrade, 1, max_side), "`1`",
       "Field snapshots are averaged over cubes of this side, a proper divisor of `Ngrid`"},
      {"Pk file base", name(&OutputSettings::spectrum_base), "`pk`", "Stem of spectra"},
      {"Pk redshifts", redshifts(&OutputSettings::spectrum_redshifts), "none", "As for snapshots"},
      {"Pk outputs", read_spectrum_outputs, "none", "Names from the next table"},
      {"Pk bins", integer(&OutputSettings::bins, 1, max_bins), "`64`", "Linear bins in k, at most 10⁶"},
      {"Pk window", either(&OutputSettings::full_window, "gevolution", "full"), "`gevolution`",
       "`full` removes [all of the assignment window](outputs.md#power-spectra) from density spectra"},
      {"output timing", read_output_timing, "`exact`",
       "Steps are shortened to land on each output; `gevolution` keeps that code's steps and interpolation"},
  };
}

std::vector<Key> cone_rows() {
  return {
      {"lightcone file base", name(&OutputSettings::cone_base), "`lightcone`", "Stem of the files of all cones"},
      {"lightcone vertex", cone_line, "no cone", "The observer: three coordinates in [0, `boxsize`), in Mpc/h"},
      {"lightcone redshift", cone_line, "`0`", "Of the observation"},
      {"lightcone distance", cone_line, "0 to half the box", "The far end, or both ends, in comoving Mpc/h"},
      {"lightcone direction", cone_line, "`0, 0, 1`", "The axis, or its polar angle and azimuth in degrees"},
      {"lightcone opening half-angle", cone_line, "`180`", "In degrees"},
      {"lightcone outputs", cone_line, "none", "Any of `Gadget2`, `phi`, `chi`, `B` and `hij`"},
      {"lightcone Nside", cone_line, "2 to `Ngrid`", "One value, or minimum and maximum; rounded up to powers of two"},
      {"lightcone pixel factor", cone_line, "`0.5`", "The least number of pixels to the face of a cell"},
      {"lightcone shell factor", cone_line, "`1`", "Shells to a cell"},
      {"lightcone covering", cone_line, "2 + 4 / (`Courant factor` × `lightcone shell factor`)",
       "The number of cycles that record each shell"},
  };
}

std::vector<Key> checkpoint_rows() {
  return {
      {"hibernation redshifts", redshifts(&CheckpointSettings::redshifts), "none", "Write one at each, and go on"},
      {"hibernation wallclock interval", real(&CheckpointSettings::interval, non_negative), "none",
       "Write one every so many seconds"},
      {"hibernation wallclock limit", real(&CheckpointSettings::wallclock_limit), "none",
       "Write one after so many seconds, and stop"},
      {"hibernation path", name(&CheckpointSettings::path), "as `output path`", "Prefix of their names"},
      {"hibernation file base", name(&CheckpointSettings::base), "`restart`", "Their stem"},
  };
}

std::vector<Key> unsupported_rows() {
  constexpr std::string_view stored_tensors = "starting from files of tensor modes";
  return {
      unsupported("prevolution redshift", "prevolution"),
      unsupported("prevolution Courant factor", "prevolution"),
      unsupported("LTB radius", "curved patches"),
      unsupported("displacement file", "starting from a file of displacements"),
      unsupported("hijfile", stored_tensors),
      unsupported("hijprimefile", stored_tensors),
      only_zero("GWreadFields", stored_tensors),
  };
}

std::vector<Key> all_rows() {
  std::vector<Key> keys = offered_keys();
  for (const KeyGroup& group : key_groups()) keys.insert(keys.end(), group.keys.begin(), group.keys.end());
  return keys;
}

std::string without_cone_number(std::string_view name) {
  const auto words = split_words(name);
  const bool numbered = words.size() > 2 && lower_case(words[0]) == "lightcone" &&
                        words[1].find_first_not_of("0123456789") == std::string_view::npos;
  if (!numbered) return std::string(name);
  const std::string plain = fmt::format("{} {}", words[0], name.substr(words[2].data() - name.data()));
  return lower_case(plain) == "lightcone file base" ? std::string(name) : plain;  // all cones share it
}

}  // namespace

std::span<const KeyGroup> key_groups() {
  static const std::vector<KeyGroup> groups{
      {"evolution", evolution_rows()},    {"cosmology", cosmology_rows()},
      {"species", species_rows()},        {"initial conditions", initial_condition_rows()},
      {"output", output_rows()},          {"light cones", cone_rows()},
      {"checkpoints", checkpoint_rows()}, {"unsupported", unsupported_rows()},
  };
  return groups;
}

std::span<const Key> all_keys() {
  static const std::vector<Key> keys = all_rows();
  return keys;
}

std::span<const Key> cosmology_keys() {
  static const std::vector<Key> keys = cosmology_rows();
  return keys;
}

const Key* find_key(std::string_view name) {
  std::string plain = without_cone_number(name);
  // gevolution's restart files misspell these.
  if (plain == "m_cdm" || plain == "T_cdm" || plain == "deg_cdm")
    plain = fmt::format("{}ncdm", plain.substr(0, plain.size() - 3));
  const std::string lower = lower_case(plain);
  std::vector<const Key*> fits;
  for (const Key& key : all_keys()) {
    if (key.name == plain) return &key;
    if (key.name.size() == lower.size() && lower_case(key.name) == lower) fits.push_back(&key);
  }
  if (fits.size() > 1) {
    throw BadInput(fmt::format("could be {} or {}, which differ by a factor h^2", fits[0]->name, fits[1]->name));
  }
  return fits.empty() ? nullptr : fits[0];
}

}  // namespace lapse
