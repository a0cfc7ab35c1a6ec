// `lapse validate` checks the widest instruction set of its machine. Here the stage checks run on all the others too.
#include <gtest/gtest.h>

#include <cmath>
#include <iostream>
#include <random>

#include "accelerated/cpu/cpu.hpp"
#include "validation/suite.hpp"

namespace lapse::cpu {
namespace {

TEST(Kernels, AgreeWithTheReferenceInEveryInstructionSet) {
  std::vector<validation::Subject> subjects;
  std::vector<InstructionSet> sets = supported_instruction_sets();
  if (sets.size() > 1) sets.pop_back();
  for (const InstructionSet set : sets) {
    for (const Precision precision : {Precision::float32, Precision::float64}) {
      subjects.push_back({std::string(name_of(set)) + (precision == Precision::float32 ? " single" : " double"),
                          [=](const Model& model) {
                            return make_backend(model, {precision, {}, set});
                          }});
    }
  }
  EXPECT_TRUE(validation::run_suite(
      subjects,
      {"initial-stages", "metric-stage", "move-stage", "output-stage", "species-stage", "stress-stage", "non-finite"},
      self_comm(), std::cout));
}

/// Cheap enough for the sanitisers, where the reference is too slow: every kernel runs, on a mesh with ragged edges.
TEST(Ranks, KeepTheMassAndFiniteFieldsThroughEveryOperation) {
  constexpr Index n = 19;
  std::vector<Particle> particles(3000);
  std::mt19937_64 random(3);
  std::uniform_real_distribution<double> uniform;
  for (Index id = 0; id < std::ssize(particles); ++id) {
    particles[id] = {
        id, {uniform(random), uniform(random), uniform(random)}, {uniform(random), uniform(random) - 1, 0.3}};
  }
  for (const Precision precision : {Precision::float32, Precision::float64}) {
    for (const Model& model : {Model{n, 0.1, Gravity::general_relativity, VectorMethod::parabolic, 2},
                               Model{n, 0.1, Gravity::general_relativity, VectorMethod::elliptic, 1},
                               Model{n, 0.1, Gravity::newton, VectorMethod::parabolic, 2}}) {
      const auto backend = make_backend(model, {precision, {}});
      backend->add_species(0.5 / 3000, [&](const Subdomain& /*subdomain*/, const auto& take) { take(particles); });
      EXPECT_TRUE(backend->move(0, {.dtau_kick = 0.1, .dtau_drift = 0.3}).finite);
      EXPECT_FALSE(backend->solve_metric({.hubble = 1, .dtau_old = 0.1, .mean_density = 0.5}).non_finite);
      for (const Quantity quantity :
           {Quantity::rhoN, Quantity::T00, Quantity::psiN, Quantity::B, Quantity::hij, Quantity::Tij}) {
        std::array total{0.0};
        backend->read_field(quantity, 1, n, [&](const FieldRows& rows) { total[0] += rows.values[0]; });
        backend->comm().sum(total);
        EXPECT_TRUE(std::isfinite(total[0]));
        EXPECT_TRUE(quantity != Quantity::rhoN || std::abs(total[0] - 0.5) < 1e-6) << total[0];
        EXPECT_EQ(backend->spectrum(quantity, 1, 1).sums()[0].count, n * n * n - 9);  // less 0 and the corners
      }
    }
  }
}

}  // namespace
}  // namespace lapse::cpu
