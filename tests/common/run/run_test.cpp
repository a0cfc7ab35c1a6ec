// The stages of a cycle, and what a run says of itself.
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <sstream>

#include "common/core/amounts.hpp"
#include "common/core/errors.hpp"
#include "common/core/progress.hpp"
#include "common/run/memory.hpp"
#include "common/stepping/leapfrog.hpp"
#include "common/stepping/stages.hpp"
#include "reference/reference.hpp"

namespace lapse {
namespace {

using testing::AllOf;
using testing::EndsWith;
using testing::HasSubstr;
using testing::Not;
using testing::StartsWith;
using testing::ThrowsMessage;

/// One particle with momentum q along x, in a uniform phi.
std::unique_ptr<Backend> lone_particle(double q, double phi) {
  auto backend = reference::make_backend({.n = 4, .four_pi_g = 1});
  const Particle particle{0, {0.25, 0.5, 0.5}, {q, 0, 0}};
  backend->add_species(1, [&](const Subdomain& /*subdomain*/, const auto& take) { take(std::span(&particle, 1)); });
  backend->load_field(MetricField::phi, [&](Index, Index, Index) { return phi; });
  return backend;
}

double position(Backend& backend) {
  double x = 0;
  backend.read_particles(0, false, [&](auto particles, auto /*potentials*/) { x = particles[0].x[0]; });
  return x;
}

Cycle cycle_seven() {
  Cycle cycle;
  cycle.number = 7;
  cycle.a = 0.25;
  cycle.a_drift = 0.4;
  cycle.hubble = 1;
  cycle.dtau = cycle.dtau_old = 0.1;
  return cycle;
}

// With q = 0.3 and a = 0.4, e is 0.5 and x' = 0.6 (1 + 2.64 phi).
TEST(Stages, TheDriftFeelsTheMetricOnceItIsRelaxedWhateverTheKickDoes) {
  for (const auto& [kick, drift] : {std::pair{false, false}, {false, true}, {true, true}}) {
    const auto backend = lone_particle(0.3, 0.01);
    Cycle cycle = cycle_seven();
    cycle.kick_relaxed = kick;
    cycle.drift_relaxed = drift;
    leapfrog_step(*backend, cycle);
    EXPECT_NEAR(position(*backend), 0.25 + 0.06 * (drift ? 1.0264 : 1), 1e-15);
  }
}

// A speed of 0.6 covers 0.24 cells in the step.
TEST(Stages, SubstepsKeepAMoveWithinTheLimit) {
  Settings settings;
  settings.n = 4;
  settings.species = {{.non_cold = 0}};
  for (const auto& [limit, substeps] : {std::pair{0.25, 1}, {0.23, 2}, {0.05, 5}}) {
    const auto backend = lone_particle(0.3, 0);
    settings.move_limit = limit;
    const Background background({}, 100);
    SpeciesMotion motion{0.6};
    Leapfrog(settings, background, {}).move(*backend, cycle_seven(), 0, motion);
    EXPECT_EQ(backend->clock().stages().at(0).calls, substeps + 1) << "one call finds the speed";
  }
}

// In matter domination dD/dtau grows as tau.
TEST(Stages, AnEmptyNodesVelocityFollowsLinearGrowth) {
  Settings settings;
  settings.species.resize(1);
  const auto backend = lone_particle(0.3, 0);
  track_velocity(*backend, 0.25, 0.25, settings);
  backend->move(0, {.dtau_drift = 1.9});
  const auto old_node = [&] {
    double v = 0;
    backend->read_field(Quantity::v, 1, 1, [&](const FieldRows& rows) { v += rows.z == 2 ? rows.values[27] : 0; });
    return v;
  };
  const double before = old_node();
  track_velocity(*backend, 0.36, 0.25, settings);
  EXPECT_NEAR(before, 0.3 / std::hypot(0.3, 0.25), 1e-12);
  EXPECT_NEAR(old_node() / before, 1.2, 1e-10);
}

TEST(Stages, TheLastCycleMovesNothing) {
  const auto backend = lone_particle(0.3, 0);
  Cycle cycle = cycle_seven();
  cycle.dtau = 0;
  leapfrog_step(*backend, cycle);
  EXPECT_EQ(position(*backend), 0.25);
}

TEST(Stages, WhatIsNotFiniteStopsTheRunWithItsCycleAndName) {
  const auto backend = lone_particle(0.3, std::nan(""));
  EXPECT_THAT([&] { solve_metric(*backend, cycle_seven()); },
              ThrowsMessage<CollectiveError>(HasSubstr("cycle 7 (z = 3): phi is not finite")));
  EXPECT_THAT([&] { leapfrog_step(*backend, cycle_seven()); },
              ThrowsMessage<CollectiveError>(AllOf(HasSubstr("cycle 7"), HasSubstr("particle"))));
}

std::string progress_text(bool terminal, Index cycles, double seconds_per_cycle) {
  std::ostringstream stream;
  {
    ProgressBar progress({stream, terminal}, "", cycles);
    for (Index i = 0; i < cycles; ++i)
      progress.advance(1, "cycle " + std::to_string(i), seconds_per_cycle * static_cast<double>(i + 1));
  }
  return stream.str();
}

Index line_count(const std::string& text) { return std::count(text.begin(), text.end(), '\n'); }

TEST(Progress, ALogGetsTheFirstCycleAndEveryFivePercent) {
  const std::string text = progress_text(false, 1000, 0.5);
  EXPECT_EQ(line_count(text), 21);
  EXPECT_THAT(text, HasSubstr(" 50 %  cycle 499 4 min 10 s left\n"));
  EXPECT_THAT(text, AllOf(Not(HasSubstr("\r")), Not(HasSubstr("\033"))));
}

TEST(Progress, ALogIsNeverSilentForMoreThanTenMinutes) { EXPECT_EQ(line_count(progress_text(false, 100, 600)), 100); }

TEST(Progress, ATerminalGetsOneLineThatIsRedrawn) {
  const std::string text = progress_text(true, 10, 1);
  EXPECT_EQ(line_count(text), 1);
  EXPECT_THAT(text, AllOf(StartsWith("\r[##                  ]  10 %"), HasSubstr("[####################] 100 %"),
                          EndsWith("\n")));
}

TEST(Units, AreChosenForTheAmount) {
  EXPECT_EQ(format_bytes(512), "512 B");
  EXPECT_EQ(format_bytes(1.5 * 1024 * 1024 * 1024), "1.50 GiB");
  EXPECT_EQ(format_seconds(2.314), "2.31 s");
  EXPECT_EQ(format_seconds(59.7), "1 min 00 s");
  EXPECT_EQ(format_seconds(12000), "3 h 20 min");
}

TEST(Memory, ThePeakCoversWhatWasTouched) {
  const std::vector<char> block(100'000'000, 'x');
  ASSERT_EQ(std::string_view(block.data(), block.size()).find('y'), std::string_view::npos);
  EXPECT_GE(peak_memory(), 1e8);
  EXPECT_LE(peak_memory(), memory_limit());
}

TEST(Memory, TooMuchIsRefusedWithBothAmounts) {
  EXPECT_NO_THROW(require_memory(1e6, self_comm()));
  EXPECT_THAT([] { require_memory(0x1p60, self_comm()); },
              ThrowsMessage<InputError>(AllOf(HasSubstr("1.00 EiB"), HasSubstr(format_bytes(memory_limit())))));
}

}  // namespace
}  // namespace lapse
