#include "common/run/checkpoint/contents.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>

#include "common/core/collective_try.hpp"
#include "common/core/errors.hpp"
#include "common/core/text_file.hpp"
#include "common/core/version.hpp"
#include "common/initial/phases.hpp"
#include "common/run/extension_host.hpp"
#include "common/settings/value.hpp"

namespace lapse {

// These names are part of the format.
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SpectrumRow, k, power, sigma_k, sigma_power, count)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(SpectrumTable, title, rows)
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Spectra, redshift, tables)

namespace {

using Json = nlohmann::json;

/// Single precision keeps positions as 32-bit fractions of the box, as the back ends do.
struct SingleRecord {
  Index id;
  std::array<std::uint32_t, 3> x;
  std::array<float, 3> q;

  static SingleRecord of(const Particle& p) {
    const auto x = [&](int i) { return static_cast<std::uint32_t>(p.x[i] * 0x1p32); };
    const auto q = [&](int i) { return static_cast<float>(p.q[i]); };
    return {p.id, {x(0), x(1), x(2)}, {q(0), q(1), q(2)}};
  }
  explicit operator Particle() const {
    return {id, {x[0] * 0x1p-32, x[1] * 0x1p-32, x[2] * 0x1p-32}, {q[0], q[1], q[2]}};
  }
};
static_assert(sizeof(SingleRecord) == 32 && sizeof(Particle) == 56);

Index item_bytes(Precision precision, bool of_particles) {
  if (precision == Precision::float32) return of_particles ? sizeof(SingleRecord) : sizeof(float);
  return of_particles ? sizeof(Particle) : sizeof(double);
}

/// Items of one size, in one part from each rank that wrote or in one for all.
struct Section {
  std::string name;
  Index offset = 0;
  Index item_bytes = 1;
  std::vector<Index> parts;

  [[nodiscard]] Index before(Index part) const {
    return std::accumulate(parts.begin(), parts.begin() + part, Index{0});
  }
  [[nodiscard]] Index total() const { return before(std::ssize(parts)); }
  [[nodiscard]] Index offset_of(Index item) const { return offset + item * item_bytes; }
};
NLOHMANN_DEFINE_TYPE_NON_INTRUSIVE(Section, name, offset, item_bytes, parts)

std::vector<Index> from_each_rank(Index own, const Communicator& comm) {
  std::vector<Index> all(comm.size());
  all[comm.rank()] = own;
  comm.sum(all);
  return all;
}

std::vector<std::string> settings_lines(const Settings& settings) {
  std::vector<std::string> lines = settings.used_lines;
  if (const auto& file = settings.linear.class_file; file && settings.linear.any()) {
    lines.push_back(fmt::format("the file of -p = {}", fmt::join(read_lines(*file, mebibyte), "; ")));
  }
  return lines;
}

/// The output redshifts before the coming cycle, whose files have their numbers already.
Json served(const Plan& plan, const Cycle& coming) {
  const auto first = [](const std::vector<double>& list, Due due) {
    return std::vector(list.begin(), list.begin() + due.begin);
  };
  return {{"snapshot redshifts", first(plan.settings.output.snapshot_redshifts, coming.snapshots)},
          {"Pk redshifts", first(plan.settings.output.spectrum_redshifts, coming.spectra)}};
}

/// The weights of the last solve for chi and B were chosen for this one.
Index next_stress_cycle(const Plan& plan, Index next) {
  const auto has_weights = [](const Cycle& cycle) { return cycle.second_order && cycle.second_order->b_behind > 0; };
  const auto found = std::find_if(plan.cycles.begin() + next, plan.cycles.end(), has_weights);
  return found == plan.cycles.end() ? 0 : found->number;
}

std::string_view name_of(Scheme scheme) { return scheme == Scheme::accurate ? "accurate" : "gevolution"; }

/// Format 1 knew only gevolution's.
Scheme scheme_in(const Json& index) {
  return index.value("scheme", "") == name_of(Scheme::accurate) ? Scheme::accurate : Scheme::gevolution;
}

Json describe(const Plan& plan, const Backend& backend, const RunState& state) {
  const Cycle& coming = plan.cycles[state.next];
  Json index{{"lapse", version()},
             {"backend", backend.name() + ", " + backend.resources()},
             {"settings", settings_lines(plan.settings)},
             {"cycle", coming.number},
             {"a", coming.a},
             {"served", served(plan, coming)},
             {"scheme", name_of(plan.settings.scheme)},
             {"next_stress_cycle", next_stress_cycle(plan, state.next)},
             {"shear", state.anisotropy.h},
             {"shear_rate", state.anisotropy.rate}};
  for (const SpeciesMotion& motion : state.motions) {
    index["speeds"].push_back(motion.speed);
    index["lags"].push_back(motion.lag);
  }
  if (state.output.earlier_spectra) index["earlier_spectra"] = *state.output.earlier_spectra;
  return index;
}

void write_array(ContainerWriter& file, const Section& section, Backend& backend) {
  backend.save_array(section.name, [&](Index first, std::span<const double> values) {
    if (section.item_bytes == sizeof(double)) return file.write(section.offset_of(first), std::as_bytes(values));
    const std::vector<float> narrow(values.begin(), values.end());
    file.write(section.offset_of(first), std::as_bytes(std::span(narrow)));
  });
}

void read_array(ContainerReader& file, const Section& section, Backend& backend) {
  backend.restore_array(section.name, [&](Index first, std::span<double> values) {
    if (section.item_bytes == sizeof(double))
      return file.read(section.offset_of(first), std::as_writable_bytes(values));
    std::vector<float> narrow(values.size());
    file.read(section.offset_of(first), std::as_writable_bytes(std::span(narrow)));
    std::ranges::copy(narrow, values.begin());
  });
}

void write_species(ContainerWriter& file, const Section& section, Backend& backend, int species) {
  Index next = section.before(backend.comm().rank());
  backend.read_particles(species, false, [&](std::span<const Particle> particles, auto /*potentials*/) {
    const Index offset = section.offset_of(std::exchange(next, next + std::ssize(particles)));
    if (section.item_bytes == sizeof(Particle)) return file.write(offset, std::as_bytes(particles));
    std::vector<SingleRecord> records(particles.size());
    std::ranges::transform(particles, records.begin(), SingleRecord::of);
    file.write(offset, std::as_bytes(std::span(records)));
  });
}

/// On as many ranks as wrote, each reads its own part, which keeps the order of the particles.
void read_species(ContainerReader& file, const Section& section, Backend& backend, double particle_mass) {
  constexpr Index piece_size = Index{1} << 15;
  const Communicator& comm = backend.comm();
  const auto start_of = [&](int rank) {
    return std::ssize(section.parts) == comm.size() ? section.before(rank) : section.total() * rank / comm.size();
  };
  Index next = start_of(comm.rank());
  const Index end = start_of(comm.rank() + 1);
  std::vector<Particle> piece;
  backend.feed_species(particle_mass, [&] {
    piece.resize(std::min(piece_size, end - next));
    const Index offset = section.offset_of(std::exchange(next, next + std::ssize(piece)));
    if (section.item_bytes == sizeof(Particle)) {
      file.read(offset, std::as_writable_bytes(std::span(piece)));
    } else {
      std::vector<SingleRecord> records(piece.size());
      file.read(offset, std::as_writable_bytes(std::span(records)));
      std::ranges::transform(records, piece.begin(), [](const SingleRecord& record) { return Particle(record); });
    }
    return std::span<const Particle>(piece);
  });
}

/// Where the files go, and what lies ahead, may change. The scheme is compared by what it resolves to.
bool may_change(std::string_view key) {
  return key.starts_with("hibernation") || key == "output path" || key == "scheme" || key == "snapshot redshifts" ||
         key == "Pk redshifts";
}

/// The index in the schedule of the checkpoint's coming cycle.
Index next_cycle_in(const Plan& plan, const Json& index, const std::filesystem::path& path) {
  std::vector<std::string> problems = differences(index.at("settings"), settings_lines(plan.settings), may_change);
  const Index next = index.at("cycle").get<Index>() - plan.cycles.front().number;
  const auto a = index.at("a").get<double>();
  if (scheme_in(index) != plan.settings.scheme) {
    problems.push_back(
        fmt::format("scheme was '{}', and is now '{}'", name_of(scheme_in(index)), name_of(plan.settings.scheme)));
  }
  if (problems.empty()) {
    const Cycle* coming = next > 0 && next < std::ssize(plan.cycles) ? &plan.cycles[next] : nullptr;
    if (coming == nullptr || std::abs(coming->a / a - 1) > 1e-7 || served(plan, *coming) != index.at("served") ||
        next_stress_cycle(plan, next) != index.value("next_stress_cycle", Index{0}) ||
        (plan.cycles[next - 1].spectra_ahead && !index.contains("earlier_spectra"))) {
      problems = differences(index.at("settings"), settings_lines(plan.settings),
                             [](std::string_view key) { return key != "snapshot redshifts" && key != "Pk redshifts"; });
      problems.push_back(
          fmt::format("the steps and outputs up to z = {:.6g} would not be those that were made; with "
                      "exact output timing, the next output redshift must stay too",
                      1 / a - 1));
    }
  }
  if (problems.empty()) return next;
  const std::string prefix = path.string() + ": is of another run: ";
  throw InputError(fmt::format("{}{}", prefix, fmt::join(problems, "\n" + prefix)));
}

/// An extension that has changed since may declare another state, of which a part would be lost or missing.
void restore_extensions(const Plan& plan, Backend& backend, const Json& index, const std::filesystem::path& path) {
  const ExtensionHost extensions(plan, backend);
  extensions.make_fields();
  const auto numbers = index.value("extension_numbers", std::map<std::string, double>());
  std::set<std::string> stored;
  std::set<std::string> declared;
  for (const auto& number : numbers) stored.insert(number.first);
  for (const auto& number : extensions.numbers()) declared.insert(number.first);
  for (const Json& array : index.at("arrays")) stored.insert(array.at("name").get<std::string>());
  for (const StateArray& array : backend.state_arrays()) declared.insert(array.name);
  std::vector<std::string> unmatched;
  std::ranges::set_symmetric_difference(stored, declared, std::back_inserter(unmatched));
  std::erase_if(unmatched, [](const std::string& name) { return !name.starts_with(extension_state_prefix); });
  if (!unmatched.empty()) {
    throw InputError(
        fmt::format("{}: the state of the extensions is not the one that they now declare; it differs in '{}'",
                    path.string(), fmt::join(unmatched, "', '")));
  }
  extensions.restore(numbers);
}

}  // namespace

std::vector<std::string> differences(const std::vector<std::string>& before, const std::vector<std::string>& now,
                                     const std::function<bool(std::string_view)>& is_free) {
  std::map<std::string, std::array<std::string, 2>> values;
  for (int side = 0; side < 2; ++side) {
    for (const std::string& line : side == 0 ? before : now) {
      const std::size_t equals = line.find(" = ");
      if (equals != std::string::npos) values[line.substr(0, equals)][side] = line.substr(equals + 3);
    }
  }
  const auto shown = [](const std::string& text) { return text.empty() ? "absent" : "'" + text + "'"; };
  std::vector<std::string> lines;
  for (const auto& [key, texts] : values) {
    if (is_free(key) || Value(texts[0], {}).same_as(Value(texts[1], {}))) continue;
    lines.push_back(fmt::format("{} was {}, and is now {}", key, shown(texts[0]), shown(texts[1])));
  }
  return lines;
}

void write_checkpoint(const std::filesystem::path& path, Index sequence, const Plan& plan, Backend& backend,
                      const RunState& state) {
  const Communicator& comm = backend.comm();
  Index size = 0;
  const auto lay = [&](const std::string& name, Index bytes, std::vector<Index> parts) {
    Section section{name, size, bytes, std::move(parts)};
    size = section.offset_of(section.total());
    return section;
  };
  std::vector<Section> species;
  std::vector<double> masses;
  for (const SpeciesInfo& one : plan.generator->species()) {
    const Index own = backend.own_particles(static_cast<int>(species.size()));
    species.push_back(lay(one.tag, item_bytes(backend.precision(), true), from_each_rank(own, comm)));
    masses.push_back(one.particle_mass);
  }
  std::vector<Section> arrays;
  for (const StateArray& array : backend.state_arrays()) {
    arrays.push_back(lay(array.name, item_bytes(array.precision, false), {array.length}));
  }
  const ByteBuffer& memory = state.output.cone_parts.at(0);
  const Section remembered = lay("light cones", 1, from_each_rank(std::ssize(memory), comm));

  Json index = describe(plan, backend, state);
  index.update({{"species", species}, {"particle_masses", masses}, {"arrays", arrays}, {"cone_memory", remembered}});
  if (!plan.settings.extensions.empty()) index["extension_numbers"] = ExtensionHost(plan, backend).numbers();
  // Ranks may differ in their threads, and so in what they say of themselves; the text is rank 0's.
  const std::string own_text = comm.rank() == 0 ? index.dump(-1, ' ', false, Json::error_handler_t::replace) : "";
  const std::vector<std::byte> text = comm.all_gather(std::as_bytes(std::span(own_text)));
  ContainerWriter file(path, sequence, {reinterpret_cast<const char*>(text.data()), text.size()}, size, comm);
  for (int s = 0; s < std::ssize(species); ++s) write_species(file, species[s], backend, s);
  for (const Section& array : arrays) write_array(file, array, backend);
  file.write(remembered.offset_of(remembered.before(comm.rank())), memory);
  file.publish();
}

Scheme scheme_of(ContainerReader& file) { return scheme_in(Json::parse(file.index())); }

RunState read_checkpoint(ContainerReader& file, const Plan& plan, Backend& backend) {
  const Communicator& comm = backend.comm();
  Json index;
  RunState state;
  collective_try(comm, [&] {
    index = Json::parse(file.index());
    state.next = next_cycle_in(plan, index, file.path());
  });
  for (const Json& speed : index.at("speeds")) state.motions.push_back({speed.get<double>()});
  for (std::size_t s = 0; index.contains("lags") && s < state.motions.size(); ++s)
    index["lags"].at(s).get_to(state.motions[s].lag);
  index.at("shear").get_to(state.anisotropy.h);
  index.at("shear_rate").get_to(state.anisotropy.rate);
  if (index.contains("earlier_spectra")) state.output.earlier_spectra = index["earlier_spectra"].get<Spectra>();

  for (std::size_t s = 0; s < index.at("species").size(); ++s) {
    read_species(file, index["species"][s].get<Section>(), backend, index.at("particle_masses").at(s));
  }
  if (plan.linear) give_phases(backend, plan.settings, plan.linear->initial_curvature());
  restore_extensions(plan, backend, index, file.path());
  for (const Json& array : index.at("arrays")) read_array(file, array.get<Section>(), backend);
  const auto remembered = index.at("cone_memory").get<Section>();
  for (Index part = comm.rank(); part < std::ssize(remembered.parts); part += comm.size()) {
    file.read(remembered.offset_of(remembered.before(part)),
              state.output.cone_parts.emplace_back(remembered.parts[part]));
  }
  return state;
}

}  // namespace lapse
