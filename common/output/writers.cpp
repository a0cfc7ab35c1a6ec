#include "common/output/writers.hpp"

#include <algorithm>
#include <utility>

#include "common/backend/extra_fields.hpp"
#include "common/output/hdf5_snapshots.hpp"
#include "common/output/lightcone/light_cones.hpp"
#include "common/output/paths.hpp"
#include "common/output/requested_spectra.hpp"
#include "common/output/snapshots.hpp"
#include "common/output/tables.hpp"
#include "common/settings/extension_instance.hpp"

namespace lapse {
namespace {

constexpr double bytes_per_row = 80;

class BackgroundWriter final : public OutputWriter {
 public:
  explicit BackgroundWriter(RunOutline run) : run_(std::move(run)) {}

  [[nodiscard]] double disk_bytes(Precision /*precision*/) const override {
    return static_cast<double>(run_.cycles.size()) * bytes_per_row;
  }
  void open(Backend& backend, Index first, const Warn& warn) override {
    table_ = std::make_unique<BackgroundTable>(run_.settings, run_.cycles[first].number, backend.comm());
    if (table_->rows_kept() < first) {
      warn("the background table lacks cycles before the checkpoint, so other output of theirs may be missing too");
    }
  }
  [[nodiscard]] bool is_due(const Cycle& /*cycle*/) const override { return true; }
  void write(Backend& /*backend*/, const SolvedCycle& solved) override {
    const Cycle& cycle = solved.cycle;
    const bool relativistic = run_.settings.gravity == Gravity::general_relativity;
    table_->append({.cycle = cycle.number,
                    .tau = cycle.tau,
                    .a = cycle.a,
                    .relative_hubble = cycle.hubble / run_.background.hubble(1),
                    .mean_phi = solved.metric.mean_phi,
                    .mean_density = relativistic ? solved.metric.mean_density + cycle.smooth_density : 0,
                    .shear = solved.shear});
  }

 private:
  RunOutline run_;
  std::unique_ptr<BackgroundTable> table_;
};

class ConeWriter final : public OutputWriter {
 public:
  explicit ConeWriter(RunOutline run) : run_(std::move(run)) {}

  [[nodiscard]] double disk_bytes(Precision precision) const override {
    return cone_bytes(run_.settings, run_.background, run_.species, run_.cycles, precision);
  }
  void open(Backend& backend, Index first, const Warn& /*warn*/) override {
    const bool continues = run_.cycles[first].number > 0;
    cones_ = std::make_unique<LightCones>(run_.settings, run_.background, run_.species, run_.cycles, first, continues,
                                          backend);
  }
  [[nodiscard]] bool is_due(const Cycle& /*cycle*/) const override { return true; }
  void write(Backend& /*backend*/, const SolvedCycle& solved) override { cones_->record(solved.cycle); }
  void flush() override { cones_->flush(); }
  void save(OutputState& state) const override { state.cone_parts = {cones_->save()}; }
  void restore(const OutputState& state) override { cones_->restore(state.cone_parts); }

 private:
  RunOutline run_;
  std::unique_ptr<LightCones> cones_;
};

class SnapshotWriter final : public OutputWriter {
 public:
  explicit SnapshotWriter(RunOutline run) : run_(std::move(run)) {}

  [[nodiscard]] double disk_bytes(Precision precision) const override {
    const auto snapshots = static_cast<double>(run_.settings.output.snapshot_redshifts.size());
    return snapshots * snapshot_bytes(run_.settings, run_.species, precision);
  }
  [[nodiscard]] bool is_due(const Cycle& cycle) const override { return cycle.snapshots.any(); }
  void write(Backend& backend, const SolvedCycle& solved) override {
    const Cycle& cycle = solved.cycle;
    const Settings& settings = run_.settings;
    for (int number = cycle.snapshots.begin; number < cycle.snapshots.end; ++number) {
      const auto stage = backend.clock().time_whole("snapshots");
      double redshift = settings.output.snapshot_redshifts[number];
      if (settings.output.timing == OutputTiming::exact) redshift = std::min(redshift, settings.initial_redshift);
      write_snapshot(backend, settings, run_.species, run_.slabs, {number, redshift, cycle.a, cycle.hubble, cycle.lag});
      for (const auto& field : extension_fields(settings, settings.output.extension_snapshots)) {
        const auto read = [&](const auto& sink) {
          backend.extra_fields().read(*field.field, settings.output.downgrade, sink);
        };
        write_field(snapshot_path(settings.output, number, field.name + ".h5"), backend,
                    {1, "those of the extension", read}, settings, cycle.a);
      }
    }
  }

 private:
  RunOutline run_;
};

class SpectrumWriter final : public OutputWriter {
 public:
  explicit SpectrumWriter(RunOutline run) : run_(std::move(run)) {}

  [[nodiscard]] double disk_bytes(Precision /*precision*/) const override {
    const OutputSettings& output = run_.settings.output;
    const auto files = static_cast<double>(output.spectrum_redshifts.size() * output.spectra.size());
    return files * static_cast<double>(output.bins) * bytes_per_row;
  }
  [[nodiscard]] bool is_due(const Cycle& cycle) const override { return cycle.spectra.any() || cycle.spectra_ahead; }
  void write(Backend& backend, const SolvedCycle& solved) override {
    const auto stage = backend.clock().time_whole("spectra");
    const Cycle& cycle = solved.cycle;
    const OutputSettings& output = run_.settings.output;
    Spectra present = measure(backend, solved);
    for (int number = cycle.spectra.begin; number < cycle.spectra.end; ++number) {
      const double redshift = output.spectrum_redshifts[number];
      write_spectra(earlier_ ? interpolate(*earlier_, present, redshift) : present, output, number, backend.comm());
    }
    earlier_ = cycle.spectra_ahead ? std::optional(std::move(present)) : std::nullopt;
  }
  void save(OutputState& state) const override { state.earlier_spectra = earlier_; }
  void restore(const OutputState& state) override { earlier_ = state.earlier_spectra; }

 private:
  Spectra measure(Backend& backend, const SolvedCycle& solved) const {
    const Settings& settings = run_.settings;
    const SpeciesSet linear_species =
        settings.linear.radiation ? SpeciesSet{~solved.cycle.sources.density.bits} : SpeciesSet::none();
    Spectra spectra =
        measure_spectra(backend, settings, run_.background, solved.cycle.a, solved.linear, linear_species);
    for (const auto& field : extension_fields(settings, settings.output.extension_spectra)) {
      const SpectrumBins bins = backend.extra_fields().spectrum(*field.field, settings.output.bins);
      spectra.tables[field.name] = {"power spectrum of " + field.name, spectrum_rows(bins, 1, settings.box_size)};
    }
    return spectra;
  }

  RunOutline run_;
  std::optional<Spectra> earlier_;
};

}  // namespace

OutputWriters make_writers(const RunOutline& run) {
  OutputWriters writers;
  writers.push_back(std::make_unique<BackgroundWriter>(run));
  writers.push_back(std::make_unique<ConeWriter>(run));
  writers.push_back(std::make_unique<SnapshotWriter>(run));
  writers.push_back(std::make_unique<SpectrumWriter>(run));
  return writers;
}

}  // namespace lapse
