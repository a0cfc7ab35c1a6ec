// Whole copies of what a back end holds, the same on every rank.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "common/backend/backend.hpp"
#include "validation/measures.hpp"

namespace lapse::validation {

struct Species {
  double particle_mass = 0;
  std::vector<Particle> particles;  ///< by ascending ID
};

struct State {
  Index n = 0;
  std::vector<Species> species;
  std::array<Values, 5> metric;  ///< in the order of MetricField, x fastest; an empty one is zero

  Values& operator[](MetricField field) { return metric[static_cast<int>(field)]; }
  const Values& operator[](MetricField field) const { return metric[static_cast<int>(field)]; }
};

constexpr MetricField b_component(int i) { return std::array{MetricField::b_x, MetricField::b_y, MetricField::b_z}[i]; }

/// The same point of the periodic box, in [0, 1) and on a multiple of 2^-32, which every precision holds exactly.
Triple representable_position(const Triple& x);
/// The values of f at the nodes, or at the links along `link_axis`.
Values sample(Index n, const std::function<double(const Triple&)>& f, int link_axis = -1);
/// One of `count` interleaved components.
Values component(const Values& interleaved, int index, int count);

/// Into a fresh back end.
void load(Backend& backend, const State& state);

/// With the components interleaved. A row that was not handed over exactly once is NaN.
Values gather_field(Backend& backend, Index n, Quantity quantity, double a, Index downgrade = 1);
/// By ascending ID. A coordinate outside [0, 1) is turned into NaN.
std::vector<Particle> gather_particles(Backend& backend, int species);
/// By ascending ID.
std::vector<LocalPotential> gather_potentials(Backend& backend, int species);
/// The present state of a back end that was loaded with `loaded`.
State gather_state(Backend& backend, const State& loaded);
/// `values`, with NaN for those on which the ranks disagree.
Values agreed(const Communicator& comm, Values values);

}  // namespace lapse::validation
