#include "common/stepping/schedule.hpp"

#include <gmock/gmock.h>

#include <cmath>

#include "common/core/errors.hpp"
#include "common/stepping/second_order.hpp"

namespace lapse {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::ThrowsMessage;

/// Matter alone in a box of one Hubble length, where a = (tau / 2)^2 and H = 2 / tau. A step limit of 0.1 then
/// multiplies tau by 1.05, from 0.2 at z = 99.
Settings matter_era(OutputTiming timing, std::vector<double> spectrum_redshifts) {
  Settings settings;
  settings.box_size = 2997.92458;
  settings.n = 10;
  settings.initial_redshift = settings.relaxation_redshift = 99;
  settings.courant_factor = 1000;
  settings.time_step_limit = 0.1;
  settings.output.timing = timing;
  settings.output.spectrum_redshifts = std::move(spectrum_redshifts);
  return settings;
}

std::vector<Cycle> schedule(const Settings& settings) {
  const Background background(settings.cosmology, settings.box_size);
  return make_schedule(settings, background, *make_integrator(settings, background));
}

template <typename Test>
std::vector<Index> numbers_where(const std::vector<Cycle>& cycles, const Test& test) {
  std::vector<Index> numbers;
  for (const Cycle& cycle : cycles) {
    if (test(cycle)) numbers.push_back(cycle.number);
  }
  return numbers;
}

bool has_spectra(const Cycle& cycle) { return cycle.spectra.any(); }
bool has_stress(const Cycle& cycle) { return cycle.stress; }

// tau doubles by z = 24, which takes log 2 / log 1.05 = 14.2 steps, and is 10 times larger by z = 0, after 47.2.
TEST(Schedule, GevolutionTimingTakesFullStepsAndServesOutputsOncePassed) {
  const auto cycles = schedule(matter_era(OutputTiming::gevolution, {24, 0}));
  ASSERT_EQ(cycles.size(), 49U);
  for (const Cycle& cycle : cycles) {
    const double tau = 0.2 * std::pow(1.05, cycle.number);
    EXPECT_NEAR(cycle.tau / tau, 1, 1e-6);
    EXPECT_NEAR(cycle.a / (tau * tau / 4), 1, 1e-6);
    EXPECT_NEAR(cycle.hubble * tau, 2, 1e-6);
  }
  EXPECT_NEAR(cycles[0].a_drift, 0.205 * 0.205 / 4, 1e-9);
  EXPECT_THAT(numbers_where(cycles, has_spectra), ElementsAre(15, 48));
  EXPECT_THAT(numbers_where(cycles, [](const Cycle& c) { return c.spectra_ahead; }), ElementsAre(14, 47));
}

TEST(Schedule, EachCycleKnowsTheStepBeforeItAndTheLastMovesNothing) {
  const auto cycles = schedule(matter_era(OutputTiming::exact, {24, 0}));
  EXPECT_EQ(cycles.front().dtau_old, 0);
  EXPECT_EQ(cycles.back().dtau, 0);
  for (std::size_t i = 1; i < cycles.size(); ++i) EXPECT_EQ(cycles[i].dtau_old, cycles[i - 1].dtau);
}

TEST(Schedule, TheCourantFactorCapsTheStep) {
  Settings settings = matter_era(OutputTiming::gevolution, {0});
  settings.courant_factor = 0.15;
  const auto cycles = schedule(settings);
  EXPECT_NEAR(cycles[0].dtau, 0.01, 1e-12);
  EXPECT_DOUBLE_EQ(cycles[30].dtau, 0.015);
}

TEST(Schedule, ExactTimingShortensStepsEvenlyToLandOnEachOutput) {
  const auto cycles = schedule(matter_era(OutputTiming::exact, {24, 0}));
  ASSERT_THAT(numbers_where(cycles, has_spectra), ElementsAre(15, 48));  // log 5 / log 1.05 = 32.99 more steps
  EXPECT_EQ(cycles[15].a, 1.0 / 25);
  EXPECT_EQ(cycles[48].a, 1);
  for (int i = 0; i < 48; ++i) {
    const double growth = i < 15 ? std::pow(2, 1.0 / 15) : std::pow(5, 1.0 / 33);
    EXPECT_NEAR(cycles[i + 1].tau / cycles[i].tau, growth, 1e-6) << i;
  }
  EXPECT_THAT(numbers_where(cycles, [](const Cycle& c) { return c.spectra_ahead; }), IsEmpty());
}

TEST(Schedule, OutputsAtTheStartBelongToCycleZeroOnlyWithExactTiming) {
  const auto exact = schedule(matter_era(OutputTiming::exact, {200, 99}));
  ASSERT_EQ(exact.size(), 1U);
  EXPECT_EQ(exact[0].spectra.end, 2);

  const auto passed = schedule(matter_era(OutputTiming::gevolution, {200, 99}));
  ASSERT_EQ(passed.size(), 2U);
  EXPECT_EQ(passed[0].spectra.end, 1);
  EXPECT_EQ(passed[1].spectra.end, 2);
}

TEST(Schedule, OneCycleServesEveryRedshiftThatItsStepPassed) {
  const Cycle last = schedule(matter_era(OutputTiming::gevolution, {24, 23.9, 23.8})).back();
  EXPECT_EQ(last.number, 15);
  EXPECT_EQ(last.spectra.begin, 0);
  EXPECT_EQ(last.spectra.end, 3);
}

TEST(Schedule, SnapshotsAndSpectraAtOneRedshiftShareACycle) {
  Settings settings = matter_era(OutputTiming::exact, {24, 24});
  settings.output.snapshot_redshifts = {24};
  const Cycle last = schedule(settings).back();
  EXPECT_EQ(last.number, 15);
  EXPECT_EQ(last.snapshots.end, 1);
  EXPECT_EQ(last.spectra.end, 2);
}

TEST(Schedule, TheKickAndTheDriftRelaxAtTheirOwnTimes) {
  const auto cycles = schedule(matter_era(OutputTiming::gevolution, {24}));
  EXPECT_THAT(numbers_where(cycles, [](const Cycle& c) { return !c.kick_relaxed; }), ElementsAre(0));
  EXPECT_THAT(numbers_where(cycles, [](const Cycle& c) { return !c.drift_relaxed; }), IsEmpty());

  Settings late = matter_era(OutputTiming::gevolution, {24});
  late.relaxation_redshift = 100 / std::pow(1.05, 2 * 2.25) - 1;  // a quarter into the step of cycle 2
  EXPECT_THAT(numbers_where(schedule(late), [](const Cycle& c) { return !c.kick_relaxed; }), ElementsAre(0, 1, 2));
  EXPECT_THAT(numbers_where(schedule(late), [](const Cycle& c) { return !c.drift_relaxed; }), ElementsAre(0, 1));
}

TEST(Schedule, NewtonModeFindsTheStressOnlyForOutput) {
  Settings settings = matter_era(OutputTiming::gevolution, {24, 0});
  settings.output.spectra = {Output::phi};
  EXPECT_EQ(numbers_where(schedule(settings), has_stress).size(), 49U);
  settings.gravity = Gravity::newton;
  EXPECT_THAT(numbers_where(schedule(settings), has_stress), IsEmpty());

  settings.output.snapshot_redshifts = {100};
  settings.output.snapshots = {Output::hij};
  EXPECT_THAT(numbers_where(schedule(settings), has_stress), ElementsAre(0));
  settings.output.spectra = {Output::B};
  EXPECT_EQ(numbers_where(schedule(settings), has_stress).size(), 49U);
  settings.vector_method = VectorMethod::elliptic;
  EXPECT_THAT(numbers_where(schedule(settings), has_stress), ElementsAre(0, 14, 15, 47, 48));
}

TEST(Schedule, ChiAndBAreSolvedAtTheIntervalAndForOutput) {
  Settings settings = matter_era(OutputTiming::gevolution, {24, 0});
  settings.metric_interval = 10;
  EXPECT_THAT(numbers_where(schedule(settings), has_stress), ElementsAre(0, 10, 14, 15, 25, 35, 45, 47, 48));
  settings.scheme = Scheme::gevolution;
  EXPECT_EQ(numbers_where(schedule(settings), has_stress).size(), 49U);
}

// With a = (tau / 2)^2, the integral of a^2 is tau^5 / 80.
TEST(Schedule, TheWeightsOfChiAndBCoverTheRunOnceAtAnyInterval) {
  for (const Index interval : {1, 3, 100}) {
    Settings settings = matter_era(OutputTiming::exact, {24, 23.99, 0});
    settings.metric_interval = interval;
    double impulses = 0;
    double b_weight = 0;
    for (const Cycle& cycle : schedule(settings)) {
      const SecondOrder weights = cycle.second_order.value_or(SecondOrder{});
      impulses += weights.dtau_chi_and_b;
      b_weight += weights.b_behind + weights.b_ahead;
    }
    EXPECT_NEAR(impulses, 2 - 0.2, 1e-5);
    EXPECT_NEAR(b_weight, (std::pow(2, 5) - std::pow(0.2, 5)) / 80, 1e-5);
  }
}

TEST(Schedule, TheAutomaticIntervalIsShorterWhereTheStressMatters) {
  const auto interval = [](const auto& change) {
    Settings settings = matter_era(OutputTiming::exact, {0});
    settings.box_size = 300;
    settings.time_step_limit = 0.04;
    change(settings);
    return metric_interval(settings, Background(settings.cosmology, settings.box_size));
  };
  EXPECT_EQ(interval([](Settings& /*settings*/) {}), 8);
  EXPECT_EQ(interval([](Settings& settings) { settings.time_step_limit = 0.16; }), 2);
  EXPECT_EQ(interval([](Settings& settings) { settings.box_size = 4000; }), 4);
  EXPECT_EQ(interval([](Settings& settings) { settings.output.spectra = {Output::B}; }), 2);
  EXPECT_EQ(interval([](Settings& settings) { settings.tensor_evolution = true; }), 1);
}

TEST(Schedule, RefusesAnAbsurdNumberOfCycles) {
  for (const OutputTiming timing : {OutputTiming::exact, OutputTiming::gevolution}) {
    Settings settings = matter_era(timing, {0});
    settings.time_step_limit = 1e-30;
    EXPECT_THAT([&] { schedule(settings); }, ThrowsMessage<InputError>(HasSubstr("more than 1000000 cycles")));
  }
}

TEST(Schedule, RefusesAStepThatOverflowsTheExpansion) {
  Settings settings = matter_era(OutputTiming::gevolution, {0});
  settings.cosmology.cdm = 0.3;
  settings.time_step_limit = settings.courant_factor = 1e30;
  EXPECT_THAT([&] { schedule(settings); }, ThrowsMessage<InputError>(HasSubstr("diverges")));
}

TEST(Schedule, NonColdParticlesEnterEachSourceAtItsSwitch) {
  Settings settings = matter_era(OutputTiming::exact, {9, 4, 1, 0});
  settings.cosmology = {
      .cdm = 0.9, .photons = 5e-5, .non_cold = {{.mass = 1, .density = 0.02}, {.mass = 2, .density = 0.04}}};
  settings.species = {{},
                      {.non_cold = 0, .density_switch = 9, .momentum_switch = 4},
                      {.non_cold = 1, .tiling = 0, .density_switch = 9}};
  settings.linear.chi_switch = 1;
  for (const Cycle& cycle : schedule(settings)) {
    const double z = cycle.redshift() - 1e-9;
    EXPECT_EQ(cycle.sources.density.bits, z < 9 ? 3U : 1U) << z;
    EXPECT_EQ(cycle.sources.momentum.contains(1), z < 4) << z;
    EXPECT_EQ(cycle.sources.stress.contains(1), z < 1) << z;
    EXPECT_NEAR(cycle.mean_density, z < 9 ? 0.92 : 0.9, 1e-5) << z;
    EXPECT_NEAR(cycle.mean_density + cycle.smooth_density, 0.96, 1e-4) << z;
  }
}

TEST(Schedule, ARunFromDiskLeavesOutEarlierOutputsButNotThoseOfTheStepBeforeARestart) {
  Settings settings = matter_era(OutputTiming::gevolution, {150, 102, 50});
  settings.initial.generator = GeneratorKind::from_disk;
  EXPECT_EQ(schedule(settings).front().spectra.begin, 2);
  settings.initial.restart = {.cycle = 7, .dtau = 0.01};
  const Cycle first = schedule(settings).front();
  EXPECT_THAT((std::vector<Index>{first.number, first.spectra.begin, first.spectra.end}), ElementsAre(8, 1, 2));
}

}  // namespace
}  // namespace lapse
