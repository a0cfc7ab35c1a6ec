// One check on one subject: where it gets its back ends, and where it leaves its measurements.
#pragma once

#include <string>
#include <vector>

#include "validation/suite.hpp"

namespace lapse::validation {

struct Measurement {
  std::string what;
  double value = 0;
  double limit = 0;
  bool limit_is_floor = false;
  std::string where;  ///< the case that gave the value, if several were tried

  /// False for NaN.
  [[nodiscard]] bool holds() const { return limit_is_floor ? value >= limit : value <= limit; }
};

/// Every rank of the subject's communicator runs the check. Only the measurements of rank 0 count.
class Trial {
 public:
  Trial(const Subject& subject, Precision precision) : subject_(subject), precision_(precision) {}

  [[nodiscard]] std::unique_ptr<Backend> make(const Model& model) const { return subject_.make(model); }
  [[nodiscard]] double by_precision(double in_double, double in_single) const {
    return precision_ == Precision::float64 ? in_double : in_single;
  }
  /// The relative error that rounding may cause in one stage.
  [[nodiscard]] double rounding() const { return by_precision(1e-12, 1e-5); }

  /// Of several errors with one `what`, which must have one limit, the worst is kept.
  void at_most(const std::string& what, double error, double limit, const std::string& where = {});
  void at_least(const std::string& what, double value, double limit);
  [[nodiscard]] const std::vector<Measurement>& measurements() const { return measurements_; }

 private:
  const Subject& subject_;
  Precision precision_;
  std::vector<Measurement> measurements_;
};

}  // namespace lapse::validation
