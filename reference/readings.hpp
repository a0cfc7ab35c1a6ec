// What the reference hands over: spectra, fields, particles, and the arrays of a checkpoint.
#pragma once

#include "reference/state.hpp"

namespace lapse::reference {

SpectrumBins spectrum(const ReferenceState& state, Quantity quantity, double a, Index bins);
SpectrumBins spectrum(const ReferenceState& state, const Field& field, Index bins);
SpectrumBins density_spectrum(const ReferenceState& state, const DensitySpectrum& request);
void read_fields(const Mesh& mesh, const std::vector<Field>& fields, Index downgrade,
                 const std::function<void(const FieldRows&)>& sink);
FieldSampler make_sampler(const ReferenceState& state, Quantity quantity, double a);
/// `shell` may be null.
void read_particles(const ReferenceState& state, int species, bool with_potential, const ShellRegion* shell,
                    const ParticleSink& sink);

std::vector<StateArray> state_arrays(const ReferenceState& state);
/// The addresses of the values of a state array, in its order. None for the means, which the fields hold themselves.
std::vector<double*> state_array(ReferenceState& state, const std::string& name);

}  // namespace lapse::reference
