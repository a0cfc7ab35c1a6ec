// What leaves the device for output: chosen, interpolated and packed there, and copied in pieces of bounded size.
#pragma once

#include "accelerated/cuda/species.hpp"
#include "accelerated/cuda/transform.hpp"

namespace lapse::cuda {

/// The scratch that the readers of particles and points need at most, for so many particles on the rank.
Index reader_bytes(Index particles);

/// In their stored order. `phi` may be null, and so may `shell`, which then means all.
template <class Real>
void read_particles(Context& context, const Species<Real>& species, const Mesh<Real>* phi, const ShellRegion* shell,
                    const ParticleSink& sink);

/// Of this rank.
template <class Real>
double largest_momentum(Context& context, const Species<Real>& species);

template <class Real>
void sample_field(Context& context, const formulae::FieldProbe<Real>& probe, std::span<const Triple> points,
                  std::span<double> values, Index stride);

/// `visit(kx, ky, values along kz)`, whose changes are kept.
template <class Real>
using ColumnVisitor = std::function<void(Index, Index, std::span<formulae::Complex<Real>>)>;

template <class Real>
void visit_columns(Context& context, const ModeGrid& grid, formulae::Complex<Real>* modes,
                   const ColumnVisitor<Real>& visit);

}  // namespace lapse::cuda
