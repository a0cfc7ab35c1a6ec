#include "common/linear/nonlinear_boost.hpp"

#include <fmt/format.h>

#include <exception>
#include <sstream>

#include "common/linear/class_cache.hpp"
#include "common/linear/class_process.hpp"

namespace lapse {
namespace {

/// Empty if there is nothing to ask.
ClassParameters hmcode_parameters(const Settings& settings) {
  constexpr double earliest = 5;
  const InitialSettings& initial = settings.initial;
  if (initial.generator != GeneratorKind::basic || initial.matter_spectrum || !settings.extensions.empty()) return {};
  std::string redshifts;
  for (const double redshift : settings.output.spectrum_redshifts) {
    if (redshift >= 0 && redshift <= earliest) redshifts += fmt::format("{}{}", redshifts.empty() ? "" : ",", redshift);
  }
  Diagnostics diagnostics;
  ClassParameters parameters = class_parameters(settings, diagnostics);
  if (redshifts.empty() || diagnostics.has_errors()) return {};
  parameters.erase("extra_metric_transfer_functions");
  parameters.erase("z_max_pk");
  parameters["output"] = "mPk";
  parameters["P_k_max_h/Mpc"] = "20";
  parameters.insert({{"non_linear", "hmcode"},
                     {"z_pk", redshifts},
                     {"A_s", fmt::format("{}", initial.amplitude)},
                     {"n_s", fmt::format("{}", initial.tilt)},
                     {"k_pivot", fmt::format("{}", initial.pivot)}});
  return parameters;
}

/// What call_hmcode.py writes.
std::string hmcode_answer(const ClassParameters& parameters) {
  std::string question(hmcode_caller());
  for (const auto& [key, value] : parameters) question += fmt::format("{} = {}\n", key, value);
  const auto folder = cache_folder();
  std::optional<CacheEntry> entry;
  std::string answer;
  try {
    if (folder) {
      entry.emplace(*folder, question).claim();
      if (auto cached = entry->read()) return *std::move(cached);
    }
    answer = run_class(parameters, 0, hmcode_caller());
    if (entry) entry->write(answer);
  } catch (const std::exception&) {
    return answer;  // empty without CLASS, and whole if only the cache failed
  }
  return answer;
}

}  // namespace

std::vector<Boost> nonlinear_boosts(const Settings& settings) {
  const ClassParameters parameters = hmcode_parameters(settings);
  if (parameters.empty()) return {};
  std::istringstream rows(hmcode_answer(parameters));
  std::vector<Boost> boosts;
  for (Boost row; rows >> row.redshift >> row.k >> row.factor;) boosts.push_back(row);
  return boosts;
}

}  // namespace lapse
