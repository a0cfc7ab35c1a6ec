// Particles in HDF5: the layout that Gadget and SWIFT share, and that of `pcls`.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/core/errors.hpp"
#include "common/io/hdf5_object.hpp"
#include "common/io/particle_part.hpp"

namespace lapse {
namespace {

std::vector<Index> whole_numbers(const Hdf5Object& group, const std::string& attribute) {
  std::vector<Index> whole;
  for (const double value : group.numbers(attribute)) {
    if (!(std::abs(value) < 0x1p53)) throw BadInput(fmt::format("has {} in its attribute {}", value, attribute));
    whole.push_back(static_cast<Index>(value));
  }
  return whole;
}

/// From the first of the groups that has it.
std::optional<double> find_number(const Hdf5Object& file, std::initializer_list<const char*> groups,
                                  const std::string& attribute) {
  for (const char* group : groups) {
    if (!file.has(group)) continue;
    if (const auto value = file.at(group).number(attribute)) return value;
  }
  return std::nullopt;
}

std::optional<double> gadget_parameter(const Hdf5Object& file, const std::string& attribute) {
  return find_number(file, {"Header", "Parameters", "Units"}, attribute);
}

class GadgetHdf5 final : public ParticlePart {
 public:
  explicit GadgetHdf5(const Hdf5Object& file) {
    const Hdf5Object head = file.at("Header");
    read_counts(head);
    read_box(head);
    if (const auto length = find_number(file, {"Units"}, "Unit length in cgs (U_L)")) {
      read_swift_units(file, *length);
    } else {
      read_gadget_units(file);
    }
    if (header.count > 0) open_datasets(file.at(fmt::format("PartType{}", header.type)));
  }

  void read(Index first, ParticleColumns& columns) override {
    const Index count = std::ssize(columns.ids);
    datasets_[positions].read({{first, 0}, {count, 3}}, columns.positions);
    datasets_[velocities].read({{first, 0}, {count, 3}}, columns.velocities);
    datasets_[ids].read({{first}, {count}}, columns.ids);
    std::ranges::fill(columns.masses, mass_);
    if (datasets_.size() > masses) datasets_[masses].read({{first}, {count}}, columns.masses);
  }

 private:
  enum Column : std::size_t { positions, velocities, ids, masses };

  void read_counts(const Hdf5Object& head) {
    const std::vector<Index> counts = whole_numbers(head, "NumPart_ThisFile");
    if (counts.empty()) throw BadInput("has no attribute NumPart_ThisFile in /Header");
    take_counts(counts);
    header.totals = whole_numbers(head, "NumPart_Total");
    const std::vector<Index> high_words = whole_numbers(head, "NumPart_Total_HighWord");
    for (std::size_t type = 0; type < std::min(header.totals.size(), high_words.size()); ++type) {
      header.totals[type] |= high_words[type] << 32;  // some programs have it in the total too
    }
    if (const auto files = whole_numbers(head, "NumFilesPerSnapshot"); !files.empty()) header.files = files.front();
    if (const auto table = head.numbers("MassTable"); header.type < std::ssize(table)) mass_ = table[header.type];
  }

  void read_box(const Hdf5Object& head) {
    const std::vector<double> sides = head.numbers("BoxSize");
    if (sides.empty()) throw BadInput("has no attribute BoxSize in /Header");
    header.side = sides.front();
    if (std::ranges::min(sides) < std::ranges::max(sides)) throw BadInput("has a box that is not a cube");
  }

  /// Gadget's lengths and masses carry 1/h, and its velocities are the peculiar ones over sqrt(a).
  void read_gadget_units(const Hdf5Object& file) {
    header.format = "Gadget HDF5";
    const auto a = gadget_parameter(file, "Time");
    if (!a) throw BadInput("has no attribute Time in /Header");
    header.a = a;
    if (const auto length = gadget_parameter(file, "UnitLength_in_cm"))
      header.length_unit = *length / gadget_megaparsec;
    header.mass_unit = gadget_parameter(file, "UnitMass_in_g").value_or(gadget_mass) / gadget_mass;
    const double speed = gadget_parameter(file, "UnitVelocity_in_cm_per_s").value_or(gadget_velocity) / gadget_velocity;
    header.momentum_unit = speed * km_per_s * *a * std::sqrt(*a);
    header.omega_matter = gadget_parameter(file, "Omega0").value_or(0);
    header.omega_lambda = gadget_parameter(file, "OmegaLambda").value_or(0);
  }

  /// SWIFT's units are free of h, and its velocities are the peculiar ones. Its initial conditions do not state h.
  void read_swift_units(const Hdf5Object& file, double length) {
    header.format = "SWIFT HDF5";
    const Hdf5Object head = file.at("Header");
    header.a = head.number("Scale-factor");
    if (const auto redshift = head.number("Redshift"); redshift && !header.a) header.a = 1 / (1 + *redshift);
    if (!header.a) header.a = head.number("Time");  // in snapshots this is the age of the universe
    const auto time = find_number(file, {"Units"}, "Unit time in cgs (U_t)");
    const auto mass = find_number(file, {"Units"}, "Unit mass in cgs (U_M)");
    if (!header.a || !time || !mass) throw BadInput("lacks its redshift, or its unit of time or of mass");

    constexpr double swift_mass_unit = 1.98841e43;  // its sun is a little lighter than Gadget's
    const auto cosmology = [&](const char* name) { return find_number(file, {"Cosmology"}, name); };
    const auto h = cosmology("h");
    header.system = h ? UnitSystem::with_h : UnitSystem::without_h;
    header.length_unit = h.value_or(1) * length / gadget_megaparsec;
    header.mass_unit = h.value_or(1) * *mass / swift_mass_unit;
    header.momentum_unit = length / *time / gadget_velocity * km_per_s * *header.a;
    header.omega_matter = cosmology("Omega_m").value_or(0);
    header.omega_lambda = cosmology("Omega_lambda").value_or(0);
  }

  void open_datasets(const Hdf5Object& group) {
    const auto open = [&](const std::string& name, const std::vector<Index>& shape) {
      const Hdf5Object& dataset = datasets_.emplace_back(group.at(name));
      if (const std::vector<Index> found = dataset.shape(); found != shape) {
        throw BadInput(fmt::format("has a header that claims {} particles, which do not fit its {} ({} values)",
                                   header.count, name,
                                   std::reduce(found.begin(), found.end(), Index{1}, std::multiplies())));
      }
      dataset.require_written();
    };
    open("Coordinates", {header.count, 3});
    open(group.has("Velocity") ? "Velocity" : "Velocities", {header.count, 3});
    open("ParticleIDs", {header.count});
    if (group.has("Masses") || group.has("Mass")) open(group.has("Mass") ? "Mass" : "Masses", {header.count});
  }

  double mass_ = 0;
  std::vector<Hdf5Object> datasets_;  // by Column
};

/// gevolution's have neither box size nor redshift.
class Pcls final : public ParticlePart {
 public:
  explicit Pcls(const Hdf5Object& file) : data_(file.at("data")) {
    if (file.number("fileNumber").value_or(1) != 1)
      throw BadInput("is one of several pcls files; lapse reads only one");
    header.format = "pcls";
    header.system = UnitSystem::box;
    header.length_unit = file.number("box_size_Mpc_h");
    header.a = file.number("scale_factor");
    header.momentum_lag = file.number("momentum_lag");
    if (const double lag = header.momentum_lag.value_or(0); !(lag >= 0 && std::isfinite(lag))) {
      throw BadInput(fmt::format("has the momentum_lag {}", lag));
    }
    file.at("part_info").read({{0}, {1}}, std::span(&mass_, 1), {"mass"});

    const Hdf5Object blocks = file.at("numParts");
    const std::vector<Index> shape = blocks.shape();
    std::vector<Index> counts(shape.size() == 1 ? shape.front() : 0);
    blocks.read({{0}, {std::ssize(counts)}}, counts);
    take_counts({0, std::reduce(counts.begin(), counts.end())});
    if (data_.shape() != std::vector{header.count}) {
      throw BadInput(fmt::format("claims {} particles in /numParts, which do not fit its /data", header.count));
    }
    if (header.count > 0) data_.require_written();
  }

  void read(Index first, ParticleColumns& columns) override {
    const Hdf5Slab rows{{first}, {std::ssize(columns.ids)}};
    data_.read(rows, columns.ids, {"ID"});
    data_.read(rows, columns.positions, {"positionX", "positionY", "positionZ"});
    data_.read(rows, columns.velocities, {"velocityX", "velocityY", "velocityZ"});
    std::ranges::fill(columns.masses, mass_);
  }

 private:
  Hdf5Object data_;
  double mass_ = 0;
};

}  // namespace

std::unique_ptr<ParticlePart> open_hdf5_particles(const std::filesystem::path& path) {
  const Hdf5Object file = Hdf5Object::open(path);
  if (file.has("Header")) return std::make_unique<GadgetHdf5>(file);
  if (file.has("part_info")) return std::make_unique<Pcls>(file);
  throw BadInput("holds no particles: it has neither the /Header of Gadget and SWIFT nor the /part_info of pcls");
}

}  // namespace lapse
