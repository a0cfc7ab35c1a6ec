#include "common/output/requested_spectra.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <tuple>

#include "common/core/errors.hpp"

namespace lapse {
namespace {

/// The spectra by species of one density.
struct Family {
  std::string prefix;  ///< of the files' names
  std::string text;
  Quantity quantity;
  bool relative;  ///< to the species' own mean; else the density is made proper
};

class RequestedSpectra {
 public:
  RequestedSpectra(Readout& backend, const Settings& settings, const Background& background, double a)
      : backend_(backend), settings_(settings), background_(background), a_(a), spectra_{1 / a - 1, {}} {}

  void fields() {
    const double per_mpc = settings_.box_size / settings_.cosmology.h;
    if (wants(Output::phi)) field("phi", "phi", Quantity::phi);
    if (wants(Output::chi)) field("chi", "chi", Quantity::chi);
    if (wants(Output::B)) field("B", "B", Quantity::B);
    if (wants(Output::psiN)) field("psiN", "psi_N", Quantity::psiN);
    if (wants(Output::hij)) field("hij", "hij", Quantity::hij_afresh);
    if (wants(Output::hij) && settings_.tensor_evolution) {
      field("hij_dyn", "hij", Quantity::hij_evolved);
      field("hij_prime", "hij' / Hconf", Quantity::hij_rate);
    }
    if (wants(Output::v)) {
      field("v", "velocity", Quantity::v);
      field("theta", "theta (div v)", Quantity::theta, per_mpc);
      field("omega", "omega (curl v)", Quantity::omega, per_mpc);
    }
  }

  void totals(const LinearSources& linear, SpeciesSet linear_species) {
    const Density all{{~linear_species.bits}, linear.density};
    // The linear fields are in the gauge of the run, in which GR's rest mass is not the density.
    const Density rest_mass = is_relativistic() ? Density{} : all;
    const Quantity own = is_relativistic() ? Quantity::T00 : Quantity::rhoN;
    if (wants(Output::T00)) add("T00", "T00", measured(own, all), std::pow(a_, 3));
    if (wants(Output::rhoN)) add("rhoN", "rho_N", measured(Quantity::rhoN, rest_mass), std::pow(a_, 3));
    if (wants(Output::delta)) add("delta", "delta", measured(own, all), mean(own, {}));
    if (wants(Output::deltaN)) add("deltaN", "delta_N", measured(Quantity::rhoN, rest_mass), mean(Quantity::rhoN, {}));
    if (wants(Output::delta) && linear.mean_density > 0) {
      add("deltaclass", "delta for linear fields (CLASS)", measured(own, {SpeciesSet::none(), linear.density}),
          linear.mean_density);
    }
  }

  void by_species() {
    const bool several = settings_.species.size() > 1;
    if (is_relativistic() && (several || settings_.linear.any())) {
      if (wants(Output::T00)) family({"T00", "T00", Quantity::T00, false});
      if (wants(Output::delta)) family(contrast);
      if (wants(Output::T00) || wants(Output::delta)) cross_baryons(contrast);
    }
    if (several && (wants(Output::deltaN) || (wants(Output::delta) && !is_relativistic()))) {
      const Family rest_mass{"", "delta_N", Quantity::rhoN, true};
      family(rest_mass);
      cross_baryons(rest_mass);
    }
  }

  [[nodiscard]] Spectra spectra() && { return std::move(spectra_); }

 private:
  inline static const Family contrast{"delta", "delta", Quantity::T00, true};

  [[nodiscard]] bool wants(Output output) const { return settings_.output.spectra.contains(output); }
  [[nodiscard]] bool is_relativistic() const { return settings_.gravity == Gravity::general_relativity; }

  [[nodiscard]] double mean(Quantity quantity, SpeciesSet set) const {
    double sum = 0;
    for (int s = 0; s < std::ssize(settings_.species); ++s) {
      const SpeciesSettings& one = settings_.species[s];
      if (!set.contains(s)) continue;
      sum += one.non_cold && quantity == Quantity::T00 ? background_.non_cold_density(*one.non_cold, a_) : one.density;
    }
    return sum;
  }

  void add(const std::string& name, const std::string& text, const SpectrumBins& bins, double unit,
           bool crossed = false) {
    const auto rows = spectrum_rows(bins, unit, settings_.box_size);
    if (!std::ranges::all_of(rows, [](const SpectrumRow& row) { return std::isfinite(row.power); })) {
      throw CollectiveError(fmt::format("z = {:.6g}: the spectrum of {} is not finite", spectra_.redshift, name));
    }
    spectra_.tables[name] = {fmt::format("{}power spectrum of {}", crossed ? "cross " : "", text), rows};
  }

  void field(const std::string& name, const std::string& text, Quantity quantity, double unit = 1) {
    add(name, text, backend_.spectrum(quantity, a_, settings_.output.bins), unit);
  }

  /// One measurement may serve two files.
  const SpectrumBins& measured(Quantity quantity, const Density& density, const std::optional<Density>& other = {}) {
    const std::tuple key{quantity, density.species.bits, density.linear != nullptr, other ? other->species.bits : 0};
    if (!measured_.contains(key)) {
      const OutputSettings& output = settings_.output;
      measured_.emplace(key,
                        backend_.density_spectrum({quantity, a_, output.bins, density, other, output.full_window}));
    }
    return measured_.at(key);
  }

  void member(const Family& family, const std::string& name, const std::string& text, SpeciesSet set,
              std::optional<SpeciesSet> other = {}) {
    const double means = mean(family.quantity, set) * mean(family.quantity, other.value_or(set));
    add(family.prefix + name, family.text + " for " + text,
        measured(family.quantity, {set}, other ? std::optional(Density{*other}) : std::nullopt),
        family.relative ? std::sqrt(means) : std::pow(a_, 3), other.has_value());
  }

  void family(const Family& family) {
    const int non_cold = static_cast<int>(settings_.cosmology.non_cold.size());
    const int cold = static_cast<int>(settings_.species.size()) - non_cold;
    member(family, "cdm", "cdm", SpeciesSet::only(0));
    if (cold == 2) member(family, "b", "baryons", SpeciesSet::only(1));
    SpeciesSet all_non_cold = SpeciesSet::none();
    for (int i = 0; i < non_cold; ++i) {
      all_non_cold.add(cold + i);
      member(family, fmt::format("ncdm{}", i), fmt::format("ncdm {}", i), SpeciesSet::only(cold + i));
      for (int j = i + 1; j < non_cold; ++j) {
        if (!wants(Output::cross) && (i % 2 != 0 || j != i + 1)) continue;
        member(family, fmt::format("ncdm{}x{}", i, j), fmt::format("ncdm {} x {}", i, j), SpeciesSet::only(cold + i),
               SpeciesSet::only(cold + j));
      }
    }
    if (non_cold > 1) member(family, "ncdm", "total ncdm", all_non_cold);
  }

  void cross_baryons(const Family& family) {
    if (!wants(Output::cross) || settings_.initial.baryons != BaryonTreatment::sample) return;
    member(family, "cdmxb", "cdm x baryons", SpeciesSet::only(0), SpeciesSet::only(1));
  }

  Readout& backend_;
  const Settings& settings_;
  const Background& background_;
  double a_;
  Spectra spectra_;
  std::map<std::tuple<Quantity, std::uint32_t, bool, std::uint32_t>, SpectrumBins> measured_;
};

}  // namespace

Spectra measure_spectra(Readout& backend, const Settings& settings, const Background& background, double a,
                        const LinearSources& linear, SpeciesSet linear_species) {
  RequestedSpectra requested(backend, settings, background, a);
  requested.fields();
  requested.totals(linear, linear_species);
  requested.by_species();
  return std::move(requested).spectra();
}

}  // namespace lapse
