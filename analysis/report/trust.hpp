// The part of a spectrum that the mesh has spoilt.
#pragma once

#include <vector>

#include "analysis/report/html.hpp"
#include "common/settings/settings.hpp"

namespace lapse::analysis::report {

struct Trust {
  std::vector<double> shaded;  ///< the k beyond which errors exceed 2 % and 10 %
  Html text;
};

Trust trust_in(const Settings& settings, double redshift);

}  // namespace lapse::analysis::report
