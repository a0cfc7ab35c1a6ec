// The class from which a program derives to add a field to lapse. docs/extending.md is the guide.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "lapse/step.hpp"

namespace lapse::extension {

/// As the default of a number, it makes the key one that the settings must have.
inline constexpr double required = std::numeric_limits<double>::quiet_NaN();

/// Ties members of an extension to lapse. A name is of small letters, digits and '_', and in a key of blanks too.
class Declarations {
 public:
  virtual ~Declarations() = default;

  /// Reads the setting "<extension> <name>" into `value`, which holds the default.
  virtual void key(const std::string& name, double& value, double low, double high) = 0;
  virtual void key(const std::string& name, bool& value) = 0;
  virtual void key(const std::string& name, std::string& value) = 0;

  /// A field that lasts from cycle to cycle, and so goes into checkpoints. It is 0 at first.
  /// Snapshots and spectra know it as "<extension>_<name>".
  virtual void state(const std::string& name, Field& field) = 0;
  /// A number that goes into checkpoints. All ranks must give it the same value.
  virtual void state(const std::string& name, double& value) = 0;
  /// A field that checkpoints leave out: for output, or for work within a cycle.
  virtual void work(const std::string& name, Field& field) = 0;
};

struct Universe {
  double h = 0;
  double box_size = 0;       ///< Mpc/h
  Index n = 0;               ///< nodes per side
  double initial_a = 0;      ///< where the run starts
  bool relativistic = true;  ///< or else Newton mode
  /// H0 in units of the box. The conformal rate is hubble_today sqrt(density / a) for the total density.
  double hubble_today = 0;
  /// Of all but this extension, Lambda included: a^3 rho over today's critical density.
  std::function<double(double a)> other_density;
};

/// lapse calls these in their order here, and the last four in each cycle.
class Extension {
 public:
  virtual ~Extension() = default;

  /// It must declare the same keys whatever their values.
  virtual void declare(Declarations& declare) = 0;

  /// Lambda makes the universe flat, so this is called again and again until Lambda and density(1) agree.
  /// An exception refuses the settings, with its text as the cause.
  virtual void solve_background(const Universe& /*universe*/) {}
  /// a^3 rho over today's critical density, as a smooth function of any a > 0. Many threads may call it at once.
  [[nodiscard]] virtual double density(double /*a*/) const { return 0; }

  /// Sets the initial state, once the particles and phi have theirs. A run that resumes does not call it.
  virtual void start(Step& /*step*/) {}

  /// phi is extrapolated from the cycles before; with `scheme = gevolution` it is still that of the last one.
  virtual void add_sources(Step& /*step*/, Sources& /*sources*/) {}
  /// Fills work fields, in those cycles that write output. It must not change the state.
  virtual void prepare_output(Step& /*step*/) {}
  /// A field U that pushes the particles of `species` ("cdm", "b", "ncdm0", ...) by q' = -a grad U, or no field.
  /// The accurate scheme may also ask for it before prepare_output(), so it must not change the state.
  [[nodiscard]] virtual Field potential(Step& /*step*/, std::string_view /*species*/) { return {}; }
  /// Takes the state from tau to tau + dtau. The particles are still at tau.
  virtual void advance(Step& /*step*/) {}
};

/// An extension that a settings file can ask for, by "extensions = <name>".
struct Offer {
  std::string name;  ///< of small letters and digits
  std::function<std::unique_ptr<Extension>()> make;
};

template <class Derived>
Offer offer(std::string name) {
  return {std::move(name), [] { return std::make_unique<Derived>(); }};
}

}  // namespace lapse::extension
