// Sums of phi along straight rays.
#include <fmt/format.h>
#include <healpix_base.h>

#include <bit>
#include <cmath>
#include <numeric>

#include "analysis/sky/commands.hpp"
#include "analysis/sky/fits_map.hpp"
#include "analysis/sky/ring_laplacian.hpp"
#include "common/core/progress.hpp"

namespace lapse::analysis {
namespace {

using Map = std::vector<double>;

double mean(const Map& map) { return std::reduce(map.begin(), map.end()) / static_cast<double>(map.size()); }

/// The sums over successive shells with the same pixels. They serve every source.
struct Layer {
  explicit Layer(const MapShell& shell)
      : cap(shell.nside, shell.pixels), phi(shell.pixels), phi_over_r(shell.pixels), rate(shell.pixels) {}

  [[nodiscard]] Map lensing_potential(double source) const {
    Map map(phi.size());
    std::ranges::transform(phi, phi_over_r, map.begin(), [&](double plain, double over_r) {
      return 2 * ((plain - monopole) / source - (over_r - monopole_over_r));
    });
    return map;
  }

  Cap cap;
  Map phi;
  Map phi_over_r;
  Map rate;
  // What the lensing potential leaves out of the first two.
  double monopole = 0;
  double monopole_over_r = 0;
};

/// A map to which others of any resolution are added.
class Total {
 public:
  Total(const Cap& cap, const Communicator& comm) : cap_(cap), comm_(comm), map_(cap.pixels()) {}

  void add(double factor, const Cap& from, const Map& map) {
    const Healpix_Base2 sphere(from.nside(), RING, SET_NSIDE);
    cap_.for_each_pixel(comm_, [&](Index ring, Index i, Index pixel) {
      const pointing centre(cap_.rings()[ring].theta, cap_.rings()[ring].azimuth(i));
      const bool same = from.nside() == cap_.nside() && pixel < from.pixels();
      map_[pixel] += factor * (same ? map[pixel] : bilinear(sphere, map, centre));
    });
  }

  [[nodiscard]] Map& map() { return map_; }

 private:
  /// From those of the four pixels that the map has. Not a number if it has none.
  static double bilinear(const Healpix_Base2& sphere, const Map& map, const pointing& where) {
    fix_arr<int64, 4> pixels;
    fix_arr<double, 4> weights;
    sphere.get_interpol(where, pixels, weights);
    double sum = 0;
    double weight = 0;
    for (int k = 0; k < 4; ++k) {
      if (pixels[k] >= std::ssize(map)) continue;
      sum += weights[k] * map[pixels[k]];
      weight += weights[k];
    }
    return weight > 0 ? sum / weight : NAN;
  }

  const Cap& cap_;
  const Communicator& comm_;
  Map map_;
};

class StraightRays {
 public:
  StraightRays(const PastCone& past, const Communicator& comm) : past_(past), comm_(comm), reader_(comm) {}

  /// The shells must come in order.
  void add(Index number) {
    const MapShell& shell = past_.shells[number];
    inner_ = std::move(outer_);
    outer_ = read_field(shell, "phi", reader_);
    if (number == 0) {
      observer_phi_ = mean(outer_.value);
      return;
    }
    // gevolution takes the monopole out after shell 2, 3, 5, 9, ..., to save digits. Doing so too gives its maps.
    if (number > 2 && std::has_single_bit(static_cast<std::size_t>(number - 2)) && layers_.back().cap.is_whole_sky()) {
      layers_.back().monopole = mean(layers_.back().phi);
      layers_.back().monopole_over_r = mean(layers_.back().phi_over_r);
    }
    if (layers_.empty() || !layers_.back().cap.is(shell.nside, shell.pixels)) layers_.emplace_back(shell);
    Layer& layer = layers_.back();
    const double width = shell.radius - past_.shells[number - 1].radius;
    layer.cap.for_each_pixel(comm_, [&](Index /*ring*/, Index /*i*/, Index pixel) {
      layer.phi[pixel] += width * outer_.value[pixel];
      layer.phi_over_r[pixel] += width / shell.radius * outer_.value[pixel];
      layer.rate[pixel] += width * outer_.rate[pixel];
    });
  }

  /// For a source whose shell was the last to be added.
  void write(Index number) const {
    const Source& source = past_.sources[number];
    const MapShell& shell = past_.shells[source.shell];
    const MapShell& before = past_.shells[source.shell - 1];
    const Cap cap(shell.nside, shell.seen_pixels);
    const Cap& last = layers_.back().cap;
    const auto write_one = [&](const char* name, const char* unit, const std::function<void(Total&)>& fill) {
      Total total(cap, comm_);
      fill(total);
      write_map(past_, number, cap, {name, {{"SIGNAL", unit}}, [&](Index pixel, int) { return total.map()[pixel]; }});
    };
    // The sums reach half a shell beyond the last.
    const double overhang = source.radius + before.radius / 2 - 1.5 * shell.radius;

    write_one("lensingphi", "", [&](Total& total) {
      for (const Layer& layer : layers_) total.add(1, layer.cap, layer.lensing_potential(source.radius));
    });
    write_one("kappa", "", [&](Total& total) {
      for (const Layer& layer : layers_) {
        total.add(-0.5, layer.cap, ring_laplacian(layer.cap, layer.lensing_potential(source.radius), comm_));
      }
      if (!cap.is_whole_sky()) std::fill(total.map().begin() + cap.rings().back().first, total.map().end(), NAN);
    });
    write_one("isw", "", [&](Total& total) {
      for (const Layer& layer : layers_) total.add(2, layer.cap, layer.rate);
      total.add(2 * overhang, last, outer_.rate);
    });
    write_one("shapiro", "Mpc/h", [&](Total& total) {
      for (const Layer& layer : layers_) total.add(-2 * past_.settings.box_size, layer.cap, layer.phi);
      total.add(-2 * past_.settings.box_size * overhang, last, outer_.value);
    });
    write_one("potential", "", [&](Total& total) {
      std::ranges::fill(total.map(), observer_phi_);
      const double outer_share = (source.radius - before.radius) / (shell.radius - before.radius);
      const auto subtract = [&](double share, const MapShell& from, const ShellField& field) {
        const Cap from_cap(from.nside, from.pixels);
        total.add(-share, from_cap, field.value);
        total.add(-share * (from.radius - source.radius), from_cap, field.rate);  // to the time of the source
      };
      subtract(outer_share, shell, outer_);
      subtract(1 - outer_share, before, inner_);
    });
  }

 private:
  const PastCone& past_;
  const Communicator& comm_;
  ShellReader reader_;
  std::vector<Layer> layers_;
  ShellField inner_;
  ShellField outer_;
  double observer_phi_ = 0;
};

void sum_shells(const PastCone& past, const ToolCall& call) {
  Index pixels = 0;
  for (const MapShell& shell : past.shells) pixels += shell.pixels;
  ProgressBar bar(call.log, "summing shells", pixels);
  StraightRays rays(past, call.comm);
  for (Index shell = 0, source = 0; source < std::ssize(past.sources); ++shell) {
    rays.add(shell);
    for (; source < std::ssize(past.sources) && past.sources[source].shell == shell; ++source) rays.write(source);
    bar.advance(past.shells[shell].pixels);
  }
}

}  // namespace

void lcmap(const ToolCall& call) {
  const PastCone past = open_past_cone(call, {Output::phi}, Extent::to_the_sources);
  sum_shells(past, call);
  for (Index source = 0; source < std::ssize(past.sources); ++source) {
    call.log.stream << fmt::format("{:g} Mpc/h: {}\n", past.sources[source].radius * past.settings.box_size,
                                   past.map_path("{lensingphi,kappa,isw,shapiro,potential}", source).string());
  }
}

}  // namespace lapse::analysis
