// Snapshots of the raw state of a cycle, in HDF5 and in the back end's precision. All calls are collective.
#pragma once

#include <filesystem>
#include <optional>

#include "common/backend/readout.hpp"
#include "common/settings/settings.hpp"
#include "common/stepping/momentum_lag.hpp"

namespace lapse {

/// A field that is none of the back end's quantities.
struct FieldSource {
  int components = 1;
  const char* units = "";
  std::function<void(const std::function<void(const FieldRows&)>&)> read;  ///< downgraded
  std::optional<double> momentum_lag{};                                    ///< if it is made of momenta
};

void write_field(const std::filesystem::path& path, const Readout& backend, const FieldSource& source,
                 const Settings& settings, double a);
void write_field(const std::filesystem::path& path, Readout& backend, Quantity quantity, const Settings& settings,
                 double a, MomentumLag lag = {});

void write_particles(const std::filesystem::path& path, Readout& backend, int species, double particle_mass,
                     const Settings& settings, double a, MomentumLag lag = {});

}  // namespace lapse
