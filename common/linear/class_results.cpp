#include "common/linear/class_results.hpp"

#include <fmt/format.h>

#include <cmath>

#include "common/core/collective_try.hpp"
#include "common/linear/class_cache.hpp"
#include "common/linear/class_process.hpp"
#include "common/linear/class_tables.hpp"

namespace lapse {
namespace {

bool needs_class(const Settings& settings) {
  const InitialSettings& initial = settings.initial;
  const bool has_table = initial.transfer_table || initial.matter_spectrum;
  return settings.linear.any() || (initial.generator == GeneratorKind::basic && !has_table);
}

/// All that the results depend on, but for CLASS itself, which a machine that reads the cache need not have.
std::string question_of(const ClassParameters& parameters) {
  std::string question;
  for (const auto& [key, value] : parameters) question += fmt::format("{} = {}\n", key, value);
  return question.append("\n").append(class_caller());
}

struct Supply {
  std::string bytes;
  std::string origin;  ///< for the log
};

/// Rank 0's part.
Supply supply(const Settings& settings, int cores, std::ostream& log, Diagnostics& diagnostics) {
  const ClassParameters parameters = class_parameters(settings, diagnostics);
  if (diagnostics.has_errors()) throw diagnostics.input_error();
  const auto compute = [&] {
    log << "Running CLASS\n" << std::flush;
    std::string bytes = run_class(parameters, cores);
    static_cast<void>(ClassTables(bytes, settings.cosmology, settings.box_size));  // what is unfit is not kept
    return bytes;
  };
  const auto unkept = [&](std::string bytes, std::string_view cause) {
    diagnostics.warn({"LAPSE_CACHE", 0, {}}, fmt::format("the results of CLASS are not kept: {}", cause));
    return Supply{std::move(bytes), "not kept"};
  };

  const auto folder = cache_folder();
  if (!folder) return unkept(compute(), "neither this variable nor HOME names a folder");
  CacheEntry entry(*folder, question_of(parameters));
  auto cached = entry.read();
  if (!cached) {
    entry.claim();
    cached = entry.read();  // another run may have been at work on it
  }
  if (cached) return {*std::move(cached), "read from " + entry.path().string()};
  std::string bytes = compute();
  try {
    entry.write(bytes);
  } catch (const std::exception& error) {
    return unkept(std::move(bytes), error.what());
  }
  return {std::move(bytes), "kept in " + entry.path().string()};
}

/// A file of the option -p, or an unusual T_ncdm, can give CLASS another universe than that of the particles.
void check_expansion(const Background& in_class, const Settings& settings, Diagnostics& diagnostics) {
  constexpr double tolerance = 1e-3;
  const Background own(settings.cosmology, settings.box_size);
  for (const double redshift : {settings.initial_redshift, 1.0}) {
    const double ratio = in_class.hubble(1 / (1 + redshift)) / own.hubble(1 / (1 + redshift));
    if (std::abs(ratio - 1) < tolerance) continue;
    diagnostics.warn({"CLASS", 0, {}},
                     fmt::format("its expansion rate at z = {} is {:.4f} times that of the settings", redshift, ratio));
    return;
  }
}

}  // namespace

std::shared_ptr<const ClassResults> obtain_class_results(const Settings& settings, const Communicator& comm,
                                                         std::ostream& log) {
  if (!needs_class(settings)) return nullptr;
  Diagnostics diagnostics;
  Supply own;
  const int cores = comm.size() > 1 ? comm.size() * comm.threads() : 0;
  on_first_rank(comm, [&] { own = supply(settings, cores, log, diagnostics); });

  const std::vector<std::byte> bytes = comm.all_gather(std::as_bytes(std::span(own.bytes)));
  auto tables =
      std::make_shared<ClassTables>(std::string_view(reinterpret_cast<const char*>(bytes.data()), bytes.size()),
                                    settings.cosmology, settings.box_size);
  if (comm.rank() == 0) log << fmt::format("Results of CLASS {}: {}\n", tables->version(), own.origin);
  check_expansion(tables->background(), settings, diagnostics);
  for (std::string& warning : diagnostics.warnings()) tables->warn(std::move(warning));
  return tables;
}

}  // namespace lapse
