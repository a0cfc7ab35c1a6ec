#include "common/output/lightcone/light_cones.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "common/core/collective_try.hpp"
#include "common/output/lightcone/info_files.hpp"
#include "common/output/lightcone/metric_shells.hpp"
#include "common/output/lightcone/restart_state.hpp"

namespace lapse {

using namespace lightcone;

namespace {

constexpr std::string_view stage_name = "light cones";
constexpr std::array cone_fields{Output::phi, Output::chi, Output::B, Output::hij};

std::vector<Cone> make_cones(const Settings& settings, const Background& background, const std::vector<Cycle>& cycles) {
  std::vector<Cone> cones;
  cones.reserve(settings.output.cones.size());
  for (int i = 0; i < std::ssize(settings.output.cones); ++i) cones.emplace_back(i, settings, background, cycles);
  return cones;
}

/// The particles of a species that a cone writes from each replica.
double tracers(const Cone& cone, const Settings& settings, const std::vector<SpeciesInfo>& species, int index) {
  const Index factor = settings.species[index].tracer_factor;
  if (!cone.has(Output::gadget2) || factor == 0) return 0;
  return static_cast<double>(species[index].count) / static_cast<double>(factor);
}

Quantity quantity_of(Output field, const Settings& settings) {
  if (field == Output::hij) return settings.tensor_evolution ? Quantity::hij_evolved : Quantity::hij;
  if (field == Output::B) return Quantity::B;
  return field == Output::chi ? Quantity::chi : Quantity::phi;
}

}  // namespace

struct LightCones::State {
  State(const Settings& run, std::vector<Cone> all, Backend& source)
      : settings(run),
        backend(source),
        comm(source.comm()),
        cones(std::move(all)),
        queue(comm),
        subdomains(comm, source.subdomain(), run.n),
        context{comm, source.subdomain(), subdomains, queue} {}

  void record_rows(const Cycle& cycle) {
    if (std::ranges::none_of(cones, [&](const Cone& cone) { return cone.row(cycle).has_value(); })) return;
    on_first_rank(comm, [&] {
      for (const Cone& cone : cones) {
        if (const std::optional<InfoRow> row = cone.row(cycle)) info[cone.number].append(*row);
      }
    });
  }

  void record_particles(const Cycle& cycle) {
    std::map<int, double> largest_momenta;
    for (ParticleCone& cone : particle_cones) {
      const int species = cone.species();
      cone.record(cycle, [&] {
        if (!largest_momenta.contains(species)) largest_momenta[species] = backend.largest_momentum(species);
        return SpeciesView{largest_momenta[species],
                           [this, species](const ShellRegion& shell, const ParticleSink& sink) {
                             backend.read_shell(species, shell, sink);
                           }};
      });
    }
  }

  void record_field(const Cycle& cycle, Output field) {
    const Quantity quantity = quantity_of(field, settings);
    std::vector<MapRequest> requests;
    for (const Cone& cone : cones) {
      if (!cone.has(field) || !cone.row(cycle)) continue;
      std::vector<std::filesystem::path> paths;
      for (const std::string_view component : map_components(field)) {
        paths.push_back(cone_map_path(settings.output, cone.number, cycle.number, component));
      }
      requests.push_back(
          {MapLayout(cone.shells(cycle, backend.precision())), cone.region, paths, component_count(quantity)});
    }
    if (requests.empty()) return;
    backend.sample_field(quantity, cycle.a, [&](const FieldSampler& sample) {
      for (const MapRequest& request : requests) write_maps(request, sample, context.subdomain, comm, queue);
    });
  }

  const Settings& settings;
  Backend& backend;
  const Communicator& comm;
  std::vector<Cone> cones;
  FileQueue queue;
  SubdomainMap subdomains;
  ConeContext context;
  std::vector<ParticleCone> particle_cones;
  std::vector<InfoFiles> info;  // on rank 0
};

LightCones::LightCones(const Settings& settings, const Background& background, const std::vector<SpeciesInfo>& species,
                       const std::vector<Cycle>& cycles, Index first, bool continues, Backend& backend) {
  if (settings.output.cones.empty()) return;
  state_ = std::make_unique<State>(settings, make_cones(settings, background, cycles), backend);
  for (const Cone& cone : state_->cones) {
    for (int index = 0; index < std::ssize(species); ++index) {
      if (tracers(cone, settings, species, index) == 0) continue;
      state_->particle_cones.emplace_back(cone, settings, index, species[index], state_->context);
    }
  }
  on_first_rank(backend.comm(), [&] {
    const Index kept_cycles = continues ? cycles.front().number + first : 0;
    for (const Cone& cone : state_->cones) state_->info.emplace_back(settings.output, cone.number, kept_cycles);
  });
}

LightCones::~LightCones() = default;

void LightCones::record(const Cycle& cycle) {
  if (!state_) return;
  const auto stage = state_->backend.clock().time_whole(stage_name);
  state_->queue.publish_finished();
  state_->record_rows(cycle);
  state_->record_particles(cycle);
  for (const Output field : cone_fields) state_->record_field(cycle, field);
}

void LightCones::flush() {
  if (!state_) return;
  const auto stage = state_->backend.clock().time_whole(stage_name);
  state_->queue.publish_all();
}

std::vector<std::byte> LightCones::save() const {
  return state_ ? save_restart_states(state_->particle_cones) : ByteBuffer();
}

void LightCones::restore(const std::vector<std::vector<std::byte>>& parts) {
  if (state_) restore_restart_states(state_->particle_cones, parts, state_->comm);
}

double cone_bytes(const Settings& settings, const Background& background, const std::vector<SpeciesInfo>& species,
                  const std::vector<Cycle>& cycles, Precision precision) {
  double bytes = 0;
  for (const Cone& cone : make_cones(settings, background, cycles)) {
    const auto& [vertex, near, far, axis, cos_opening] = cone.region;
    const double reach = std::clamp(cone.front(cycles.front()).radius, near, far);
    const double volume = 2 * std::numbers::pi / 3 * (1 - cos_opening) * (std::pow(reach, 3) - std::pow(near, 3));
    for (int index = 0; index < std::ssize(species); ++index) {
      bytes += volume * tracers(cone, settings, species, index) * sizeof(GadgetParticle);
    }
    Index files = 0;
    for (const Output field : cone.settings.outputs) files += std::ssize(map_components(field));
    if (files == 0) continue;
    for (const Cycle& cycle : cycles) {
      bytes += static_cast<double>(files * MapLayout(cone.shells(cycle, precision)).file_size());
    }
  }
  return bytes;
}

}  // namespace lapse
