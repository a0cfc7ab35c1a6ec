// Runs the extensions of a run, at their places in the cycle. All calls are collective, and do nothing if there is
// none.
#pragma once

#include <map>
#include <string>

#include "common/run/plan.hpp"
#include "lapse/step.hpp"

namespace lapse {

struct ExtensionInstance;

/// Before the names of their arrays and numbers in a checkpoint.
constexpr const char* extension_state_prefix = "extension ";

class ExtensionHost {
 public:
  ExtensionHost(const Plan& plan, Backend& backend) : plan_(plan), backend_(backend) {}

  /// Once for a back end, before the start or a checkpoint's arrays.
  void make_fields() const;
  void start(const Cycle& cycle) const;
  void add_sources(const Cycle& cycle) const;
  void prepare_output(const Cycle& cycle) const;
  /// Kicks the particles by the extensions' potentials.
  void kick(const Cycle& cycle, double dtau) const;
  /// The same up to the middle of the coming step, after which each extension advances its own state.
  void advance(const Cycle& cycle) const;

  /// The numbers that go into a checkpoint, by name (local).
  [[nodiscard]] std::map<std::string, double> numbers() const;
  void restore(const std::map<std::string, double>& numbers) const;

 private:
  void kick_by(ExtensionInstance& instance, extension::Step& step, double dtau) const;
  /// Throws CollectiveError unless all that the instance has declared is finite.
  void check(const ExtensionInstance& instance, const Cycle& cycle) const;

  const Plan& plan_;
  Backend& backend_;
};

/// The meshes that the extensions may take, with their sources.
int extension_meshes(const Settings& settings);

}  // namespace lapse
