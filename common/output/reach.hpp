// Up to which k the spectrum of the density can be trusted: an estimate of the mesh's error, fitted to convergence
// runs.
#pragma once

#include <string>

#include "common/settings/settings.hpp"

namespace lapse {

/// In h/Mpc.
struct Reach {
  double within_2_percent = 0;
  double within_10_percent = 0;
};

/// At this redshift, for a run with so many particles of cold dark matter.
Reach expected_reach(const Settings& settings, double particles, double redshift);

/// "P(k) at z = 0 within 2 % up to ..."
std::string describe_reach(const Reach& reach, double redshift);

/// The growth factor for matter and Lambda, to a per cent or so until today. It tends to a at early times.
double rough_growth(const Cosmology& cosmology, double a);

}  // namespace lapse
