#include "common/settings/extension_instance.hpp"

#include <fmt/format.h>

#include <set>
#include <stdexcept>

namespace lapse {
namespace {

constexpr std::string_view letters_and_digits = "abcdefghijklmnopqrstuvwxyz0123456789";

/// Names end up in settings files and in the names of files.
void check_name(const std::string& name, std::string_view others, std::set<std::string>& taken) {
  const bool fits = !name.empty() && name.front() != ' ' && name.back() != ' ' &&
                    name.find("  ") == std::string::npos &&
                    name.find_first_not_of(fmt::format("{}{}", letters_and_digits, others)) == std::string::npos;
  if (!fits) throw std::logic_error(fmt::format("an extension cannot use the name '{}'", name));
  if (!taken.insert(name).second) throw std::logic_error(fmt::format("extensions use the name '{}' twice", name));
}

class Listener final : public extension::Declarations {
 public:
  explicit Listener(ExtensionInstance& instance) : instance_(instance) {}

  void key(const std::string& name, double& value, double low, double high) override {
    instance_.keys.push_back({key_name(name), &value, low, high});
  }
  void key(const std::string& name, bool& value) override { instance_.keys.push_back({key_name(name), &value}); }
  void key(const std::string& name, std::string& value) override { instance_.keys.push_back({key_name(name), &value}); }
  void state(const std::string& name, extension::Field& field) override {
    instance_.fields.push_back({member_name(name), &field, true});
  }
  void state(const std::string& name, double& value) override {
    instance_.numbers.push_back({member_name(name), &value});
  }
  void work(const std::string& name, extension::Field& field) override {
    instance_.fields.push_back({member_name(name), &field, false});
  }

 private:
  std::string key_name(const std::string& name) {
    check_name(name, "_ ", key_names_);
    return fmt::format("{} {}", instance_.name, name);
  }
  std::string member_name(const std::string& name) {
    check_name(name, "_", member_names_);
    return fmt::format("{}_{}", instance_.name, name);
  }

  ExtensionInstance& instance_;
  std::set<std::string> key_names_, member_names_;
};

struct Registry {
  std::vector<extension::Offer> offers;
  std::vector<ExtensionInstance> prototypes;
};

Registry& registry() {
  static Registry all;
  return all;
}

}  // namespace

ExtensionInstance::ExtensionInstance(const extension::Offer& offer) : name(offer.name), extension(offer.make()) {
  Listener listener(*this);
  extension->declare(listener);
}

std::vector<ExtensionInstance::NamedField> extension_fields(const Settings& settings,
                                                            const std::set<std::string>& names) {
  std::vector<ExtensionInstance::NamedField> chosen;
  for (const auto& instance : settings.extensions) {
    for (const ExtensionInstance::NamedField& field : instance->fields) {
      if (names.contains(field.name)) chosen.push_back(field);
    }
  }
  return chosen;
}

void set_offers(std::vector<extension::Offer> offers) {
  std::set<std::string> names;
  std::vector<ExtensionInstance> instances;
  for (const extension::Offer& offer : offers) {
    check_name(offer.name, "", names);
    instances.emplace_back(offer);
  }
  registry() = {std::move(offers), std::move(instances)};
}

const std::vector<extension::Offer>& offers() { return registry().offers; }

const std::vector<ExtensionInstance>& prototypes() { return registry().prototypes; }

}  // namespace lapse
