// Fields as they pass between a back end and the rest of lapse.
#pragma once

#include <complex>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "common/backend/particles.hpp"

namespace lapse {

/// Fills in the coefficients c of a real field f(x) = sum c(n) exp(2 pi i n.x) for n_x = nx_begin, nx_begin + 1, ...
/// (at most n/2) and the signed n_y, n_z. The plane n_x = 0 is Hermitian. May be called from many threads at once.
using Modes = std::function<void(Index nx_begin, Index ny, Index nz, std::span<std::complex<double>>)>;

/// The value at the node with these x, y and z indices. It is asked only for the back end's own subdomain, but from
/// many threads at once.
using NodeValues = std::function<double(Index, Index, Index)>;

/// A field whose coefficients are multiplied by those of `filter`.
struct FilteredField {
  NodeValues values;  ///< if empty, the T00 of all species
  Modes filter;
};

/// A real field that is given by its modes, or as a sum of filtered fields.
struct Potential {
  Potential(Modes coefficients) : modes(std::move(coefficients)) {}
  Potential(std::vector<FilteredField> sum, double scale_factor) : terms(std::move(sum)), a(scale_factor) {}

  Modes modes;
  std::vector<FilteredField> terms;
  double a = 1;  ///< for T00
};

/// A linear field is the back end's phases times a function of k = 2 pi |n|. An empty one is no field.
/// It is asked for every whole |n|^2 from 1 to the phases' largest, from many threads at once.
using LinearAmplitude = std::function<double(double)>;

/// The sources from the species that are linear at one time. An amplitude is empty if none contributes to it.
struct LinearSources {
  LinearAmplitude density;
  double mean_density = 0;  ///< comoving; what the spectrum "deltaclass" is relative to
  LinearAmplitude chi;
};

/// The fields that a back end can hand over or take the spectrum of, as the snapshot files define them.
enum class Quantity {
  phi,
  chi,
  B,           ///< b / a^2
  hij,         ///< from the stress of the last solve, as that deposited it; until the next move
  hij_afresh,  ///< with the present phi throughout and all species, as spectra have it
  T00,         ///< this and the next four are deposited afresh with the present phi; in Newton mode it is rhoN
  rhoN,
  psiN,
  p,
  Tij,
  v,            ///< as of the last update_velocity()
  theta,        ///< its divergence and
  omega,        ///< its curl, by centred differences
  hij_evolved,  ///< of tensor evolution, as of the last solve
  hij_rate,     ///< its derivative in conformal time over the conformal Hubble rate
};

constexpr bool is_tensor_mode(Quantity quantity) {
  using enum Quantity;
  return quantity == hij || quantity == hij_afresh || quantity == hij_evolved || quantity == hij_rate;
}

/// Vectors are ordered x, y, z and tensors xx, xy, xz, yy, yz, zz.
constexpr int component_count(Quantity quantity) {
  using enum Quantity;
  if (quantity == B || quantity == p || quantity == v || quantity == omega) return 3;
  return is_tensor_mode(quantity) || quantity == Tij ? 6 : 1;
}

/// Whole rows y_begin, y_begin + 1, ... of plane z: values[(row * side + x) * components + component].
struct FieldRows {
  Index y_begin = 0;
  Index z = 0;
  std::span<const double> values;
};

/// Interpolates a field to points of [0, 1)^3 whose cells floor(n x) lie in the back end's own subdomain:
/// values[point * components + component]. Local, and for one thread at a time; it uses all threads itself.
using FieldSampler = std::function<void(std::span<const Triple> points, std::span<double> values)>;

/// The components of the stored metric; b = a^2 B.
enum class MetricField { phi, chi, b_x, b_y, b_z };

/// The particles of some species, and a linear field that gets the window prod sinc(pi n_i / n).
struct Density {
  SpeciesSet species{};
  LinearAmplitude linear{};
};

struct DensitySpectrum {
  Quantity quantity = Quantity::T00;  ///< or rhoN
  double a = 1;
  Index bins = 1;
  Density density{};
  std::optional<Density> crossed_with{};
  /// Interlaces two meshes and removes all of the cloud-in-cell window, not just its square root.
  bool full_window = false;
};

}  // namespace lapse
