// The suite must be able to fail.

#include "validation/suite.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <sstream>

#include "common/core/errors.hpp"
#include "reference/reference.hpp"
#include "validation/measures.hpp"
#include "validation/trial.hpp"

namespace lapse::validation {
namespace {

using testing::HasSubstr;

const double not_a_number = std::nan("");

/// The reference under another name, with its kicks scaled and perhaps one particle hidden.
class Faulty final : public Backend {
 public:
  Faulty(const Model& model, double kick_factor, Index hidden_id)
      : inner_(reference::make_backend(model)), kick_factor_(kick_factor), hidden_id_(hidden_id) {}

  MoveReport move(int species, const Move& move) override {
    Move scaled = move;
    scaled.dtau_kick *= kick_factor_;
    return inner_->move(species, scaled);
  }
  void read_particles(
      int species, bool /*with_potential*/,
      const std::function<void(std::span<const Particle>, std::span<const LocalPotential>)>& sink) override {
    inner_->read_particles(species, false, [&](auto particles, auto) {
      for (const Particle& particle : particles)
        if (particle.id != hidden_id_) sink({&particle, 1}, {});
    });
  }

  [[nodiscard]] std::string name() const override { return "faulty"; }
  [[nodiscard]] std::string resources() const override { return inner_->resources(); }
  [[nodiscard]] Precision precision() const override { return inner_->precision(); }
  [[nodiscard]] const Communicator& comm() const override { return inner_->comm(); }
  [[nodiscard]] Subdomain subdomain() const override { return inner_->subdomain(); }
  [[nodiscard]] Index own_particles(int s) const override { return inner_->own_particles(s); }
  [[nodiscard]] ExtraFields& extra_fields() override { return inner_->extra_fields(); }
  void add_species(double mass, const ParticleSource& f) override { inner_->add_species(mass, f); }
  void feed_species(double mass, const ParticleFeed& f) override { inner_->feed_species(mass, f); }
  void load_field(MetricField field, const NodeValues& f) override { inner_->load_field(field, f); }
  void set_phases(const Potential& f, Index largest) override { inner_->set_phases(f, largest); }
  void set_shear(const Symmetric& h) override { inner_->set_shear(h); }
  void displace(int s, Selection chosen, const Potential& f) override { inner_->displace(s, chosen, f); }
  void set_momenta(int s, Selection chosen, const Potential& f, OldMomenta old) override {
    inner_->set_momenta(s, chosen, f, old);
  }
  void set_momenta_from_phi(int s, double factor, OldMomenta old) override {
    inner_->set_momenta_from_phi(s, factor * kick_factor_, old);
  }
  void set_phi(const Potential& phi) override { inner_->set_phi(phi); }
  void solve_screened_phi(double a, double mass, SpeciesSet set) override { inner_->solve_screened_phi(a, mass, set); }
  void solve_elliptic_b(SpeciesSet set) override { inner_->solve_elliptic_b(set); }
  void update_velocity(double a, SpeciesSet set, double growth) override { inner_->update_velocity(a, set, growth); }
  MetricReport solve_metric(const MetricStep& step) override { return inner_->solve_metric(step); }
  void predict_metric(double dtau, const LinearAmplitude& chi) override { inner_->predict_metric(dtau, chi); }
  MetricReport solve_phi(const PhiStep& step) override { return inner_->solve_phi(step); }
  MetricReport solve_stress(const StressStep& step) override { return inner_->solve_stress(step); }
  double largest_momentum(int s) override { return inner_->largest_momentum(s); }
  SpectrumBins spectrum(Quantity q, double a, Index bins) override { return inner_->spectrum(q, a, bins); }
  SpectrumBins density_spectrum(const DensitySpectrum& request) override { return inner_->density_spectrum(request); }
  void read_field(Quantity q, double a, Index downgrade, const std::function<void(const FieldRows&)>& f) override {
    inner_->read_field(q, a, downgrade, f);
  }
  void sample_field(Quantity q, double a, const std::function<void(const FieldSampler&)>& f) override {
    inner_->sample_field(q, a, f);
  }
  void read_shell(int s, const ShellRegion& shell, const ParticleSink& f) override { inner_->read_shell(s, shell, f); }
  [[nodiscard]] std::vector<StateArray> state_arrays() const override { return inner_->state_arrays(); }
  void save_array(const std::string& name, const std::function<void(Index, std::span<const double>)>& f) override {
    inner_->save_array(name, f);
  }
  void restore_array(const std::string& name, const std::function<void(Index, std::span<double>)>& f) override {
    inner_->restore_array(name, f);
  }

 private:
  std::unique_ptr<Backend> inner_;
  double kick_factor_;
  Index hidden_id_;
};

struct Verdict {
  bool held;
  std::string text;
};

Verdict verdict(const std::string& check, double kick_factor, Index hidden_id = -1) {
  const Subject subject{"faulty",
                        [=](const Model& model) { return std::make_unique<Faulty>(model, kick_factor, hidden_id); }};
  std::ostringstream out;
  const bool held = run_suite({subject}, {check}, self_comm(), out);
  return {held, out.str()};
}

TEST(Suite, PassesASoundBackEndAndPrintsErrorsBesideLimits) {
  const auto [held, text] = verdict("deflection", 1);
  EXPECT_TRUE(held);
  EXPECT_THAT(text, testing::ContainsRegex("ok +Newtonian angle +[0-9.e-]+ <= 0.0001"));
}

TEST(Suite, TheoryCatchesAKickThatIsOffByAThousandth) {
  const auto [held, text] = verdict("deflection", 1.001);
  EXPECT_FALSE(held);
  EXPECT_THAT(text, HasSubstr("FAILED: deflection on faulty"));
}

TEST(Suite, ComparisonCatchesMomentaThatAreOffInTheEleventhDigit) {
  const auto [held, text] = verdict("initial-stages", 1 + 1e-11);
  EXPECT_FALSE(held);
  EXPECT_THAT(text, HasSubstr("FAIL momenta from phi: q"));
  EXPECT_THAT(text, HasSubstr("ok   displace: x"));
}

TEST(Suite, CatchesNaN) { EXPECT_FALSE(verdict("hamiltonian", not_a_number).held); }

TEST(Suite, CatchesALostParticle) { EXPECT_FALSE(verdict("loading", 1, 2).held); }

TEST(Suite, RefusesAnUnknownCheck) { EXPECT_THROW(verdict("no-such-check", 1), InputError); }

TEST(Suite, RefusesToCompareTheReferenceWithItself) {
  std::ostringstream out;
  EXPECT_THROW(run_suite({{"reference", reference::make_backend}}, {"move-stage"}, self_comm(), out), InputError);
}

TEST(Suite, EveryCheckIsRegisteredWithCTest) {
  EXPECT_EQ(fmt::format("{}", fmt::join(check_names(), " ")), LAPSE_REGISTERED_CHECKS);
}

TEST(Trial, KeepsTheWorstErrorAndNaNIsWorst) {
  const Subject subject;
  Trial trial(subject, Precision::float64);
  for (const double error : {0.1, 0.3, 0.2}) trial.at_most("finite", error, 1);
  for (const double error : {0.1, not_a_number, 0.2}) trial.at_most("not finite", error, 1);
  trial.at_least("order", not_a_number, 1);
  EXPECT_EQ(trial.measurements().at(0).value, 0.3);
  EXPECT_TRUE(trial.measurements().at(0).holds());
  EXPECT_FALSE(trial.measurements().at(1).holds());
  EXPECT_FALSE(trial.measurements().at(2).holds());
}

TEST(Measures, ErrorsKeepNaNAndNoticeMissingValues) {
  EXPECT_EQ(relative_error(Values{1, -3}, Values{1, -4}), 0.25);
  EXPECT_TRUE(std::isnan(relative_error(Values{not_a_number, 1}, Values{1, 2})));
  EXPECT_TRUE(std::isnan(relative_error(Values{1}, Values{1, 2})));
  EXPECT_TRUE(std::isinf(relative_error(Values{1e-300}, Values{0})));
}

TEST(Measures, OrderAndExtrapolation) {
  EXPECT_DOUBLE_EQ(order_of({3, 18}, {1, 2}), 2);
  EXPECT_DOUBLE_EQ(extrapolated({3, 5 + 18}, {1, 5 + 2}, 2), 5);
}

}  // namespace
}  // namespace lapse::validation
