#include <stdexcept>

#include "kernels.hpp"
#include "scalar_field.hpp"

namespace scalar {
namespace {

namespace extension = lapse::extension;

class ScalarField final : public extension::Extension {
 public:
  void declare(extension::Declarations& declare) override {
    declare.key("mass", mass_, 0, 100);
    declare.key("self coupling", self_coupling_, 0, 100);
    declare.key("initial value", initial_value_, -10, 10);
    declare.key("isocurvature", isocurvature_, -1e6, 1e6);
    declare.key("phase step", phase_step_, 1e-3, 1.5);
    declare.state("value", ds_);
    declare.state("momentum", dp_);
    declare.work("density", density_);
  }

  void solve_background(const extension::Universe& universe) override {
    if (!universe.relativistic) throw std::runtime_error("the scalar field needs 'gravity theory = GR'");
    const double h0_squared = universe.hubble_today * universe.hubble_today;
    potential_ = {mass_ * mass_ * h0_squared, self_coupling_ * h0_squared};
    critical_density_ = 3 * h0_squared;
    side_ = static_cast<double>(universe.n);
    background_ = HomogeneousField(potential_, initial_value_, universe);
  }
  [[nodiscard]] double density(double a) const override { return background_.density(a); }

  void start(extension::Step& step) override {
    const extension::Time& time = step.time();
    step.update(std::array{ds_, dp_}, TwicePhi{});
    step.transform(std::array{ds_, dp_}, InitialModes{state(time.a), time.hubble, isocurvature_});
  }

  void add_sources(extension::Step& step, extension::Sources& sources) override {
    const extension::Time& time = step.time();
    if (time.metric_is_predicted && time.dtau_old > 0) evolve(step, -time.dtau_old / 2, 0);
    const State now = state(time.a);
    sources.add_density(Density{now, critical_density_});
    sources.add_momentum(Momentum{now, critical_density_});
    sources.add_stress(Stress{now, critical_density_});
  }

  void prepare_output(extension::Step& step) override {
    step.update(density_, Density{state(step.time().a), critical_density_});
  }

  /// If it can, it leaves half of the step to the next cycle's metric, which makes the error one of second order.
  void advance(extension::Step& step) override {
    evolve(step, 0, step.time().dtau / (step.time().metric_is_predicted ? 2 : 1));
  }

 private:
  /// Between two times that count from the cycle's. Waves cross many cells in a cycle, so it takes leapfrog substeps.
  void evolve(extension::Step& step, double from, double to) {
    const extension::Time& time = step.time();
    const double last_a = time.a_after(to);
    const double fastest = std::sqrt(12 * side_ * side_ + last_a * last_a * step.largest(Curvature{state(time.a)}));
    const double count = std::ceil(fastest * (to - from) / phase_step_);
    if (!(count < 1e6)) throw std::runtime_error("the scalar field has run away");

    const double dtau = (to - from) / count;
    const auto after = [&](double substeps) { return state(time.a_after(from + substeps * dtau)); };
    step.update(dp_, Kick{after(0), dtau / 2});
    for (int done = 1; done <= count; ++done) {
      step.update(ds_, Drift{after(done - 0.5), dtau});
      step.update(dp_, Kick{after(done), done < count ? dtau : dtau / 2});
    }
  }

  [[nodiscard]] State state(double a) const { return {ds_, dp_, background_.at(a), a, potential_}; }

  double mass_ = extension::required;  // in H0
  double self_coupling_ = 0;           // in H0^2 8 pi G
  double initial_value_ = 0;           // in the reduced Planck mass
  double isocurvature_ = 0;
  double phase_step_ = 0.5;  // radians of the fastest mode in a substep; the leapfrog is stable below 2

  Potential potential_;
  double critical_density_ = 0;
  double side_ = 0;
  HomogeneousField background_;
  Field ds_, dp_, density_;
};

}  // namespace

std::unique_ptr<extension::Extension> make_field() { return std::make_unique<ScalarField>(); }

}  // namespace scalar
