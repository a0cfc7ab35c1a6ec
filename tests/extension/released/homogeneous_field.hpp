// The field's potential, and the history of its mean. Units: 8 pi G = 1, and box side 1.
#pragma once

#include <lapse/extension.hpp>
#include <vector>

namespace scalar {

/// V = m^2 s^2 / 2 + lambda s^4 / 4
struct Potential {
  double mass_squared = 0;
  double lambda = 0;

  [[nodiscard]] LAPSE_KERNEL double value(double s) const { return (mass_squared / 2 + lambda / 4 * s * s) * s * s; }
  [[nodiscard]] LAPSE_KERNEL double slope(double s) const { return (mass_squared + lambda * s * s) * s; }
  [[nodiscard]] LAPSE_KERNEL double curvature(double s) const { return mass_squared + 3 * lambda * s * s; }
};

struct Mean {
  double value = 0;
  double momentum = 0;  ///< a^2 s'
};

class HomogeneousField {
 public:
  HomogeneousField() = default;
  /// From rest at `initial_value`, long before any run starts.
  HomogeneousField(Potential potential, double initial_value, const lapse::extension::Universe& universe);

  /// Throws beyond the history's end.
  [[nodiscard]] Mean at(double a) const;
  /// a^3 rho over today's critical density. Beyond the history's end rho stays as it is there.
  [[nodiscard]] double density(double a) const;

 private:
  struct Knot {
    Mean mean;
    Mean rate;  ///< per unit of ln a
  };

  [[nodiscard]] double density(Mean mean, double a) const;
  [[nodiscard]] double last_a() const;

  Potential potential_;
  double critical_density_ = 1;
  std::vector<Knot> knots_;
};

}  // namespace scalar
