// The scalar types and run-time choices that every part of lapse speaks in.
#pragma once

#include <array>
#include <cstdint>

namespace lapse {

/// Counts, indices and particle IDs.
using Index = std::int64_t;
using Triple = std::array<double, 3>;

constexpr double dot(const Triple& a, const Triple& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

enum class Precision { float32, float64 };
enum class Gravity { general_relativity, newton };
/// `gevolution` keeps that code's numbers, with its first-order metric and its lattice artefacts.
enum class Scheme { accurate, gevolution };
/// Of the density that sources phi, and of the force from phi.
enum class MassAssignment { cloud_in_cell, triangular_cloud };
enum class VectorMethod { parabolic, elliptic };
/// Of the off-diagonal stress within its plane: nearest-grid-point, or cloud-in-cell about the plaquette centres.
enum class StressWeights { mixed, cloud_in_cell };

/// A symmetric tensor, as xx, xy, xz, yy, yz and zz.
using Symmetric = std::array<double, 6>;

/// The signed wave number, in (-n/2, n/2], of index `i` of a transform of length `n`.
constexpr Index wave_number(Index i, Index n) { return 2 * i > n ? i - n : i; }

}  // namespace lapse
