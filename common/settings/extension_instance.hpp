// The extensions that the program offers, and what one of them has declared.
#pragma once

#include <memory>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "common/settings/settings.hpp"
#include "lapse/extension.hpp"

namespace lapse {

/// One instance of an extension. The pointers lead to its members.
struct ExtensionInstance {
  struct Key {
    std::string name;  ///< "scalar mass"
    std::variant<double*, bool*, std::string*> value;
    double low = 0, high = 0;
  };
  struct NamedField {
    std::string name;  ///< "scalar_momentum"
    extension::Field* field;
    bool is_state;
  };
  struct Number {
    std::string name;
    double* value;
  };

  /// Throws std::logic_error for a name that is malformed or taken.
  explicit ExtensionInstance(const extension::Offer& offer);

  std::string name;
  std::unique_ptr<extension::Extension> extension;
  std::vector<Key> keys;
  std::vector<NamedField> fields;
  std::vector<Number> numbers;
};

/// Those fields of the run's extensions that have these names.
std::vector<ExtensionInstance::NamedField> extension_fields(const Settings& settings,
                                                            const std::set<std::string>& names);

/// For the start of the program, before any settings are read.
void set_offers(std::vector<extension::Offer> offers);
const std::vector<extension::Offer>& offers();
/// An instance of each offer, which is never run, for the names that it declares.
const std::vector<ExtensionInstance>& prototypes();

}  // namespace lapse
