// Joins the particle files of light cones.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <numbers>
#include <numeric>
#include <optional>
#include <set>

#include "analysis/sky/commands.hpp"
#include "analysis/sky/cone_particles.hpp"
#include "analysis/sky/options.hpp"
#include "analysis/sky/timeline.hpp"
#include "common/io/files.hpp"
#include "common/output/lightcone/cone_format.hpp"

namespace lapse::analysis {
namespace {

constexpr Index most_cycles = 999'999;
constexpr Index most_files = 100'000;

std::array<Index, 2> cycle_range(const ToolCall& call) {
  return read_option(call, "-c", [](const Value& value) {
    const std::string& text = value.as_written();
    const auto dash = text.find('-');
    if (dash == std::string::npos || dash == 0) throw BadInput("give the first and the last cycle, as in 0-200");
    const Index first = Value(text.substr(0, dash), {}).integer(0, most_cycles);
    return std::array{first, Value(text.substr(dash + 1), {}).integer(first, most_cycles)};
  });
}

std::vector<int> cones_of_one_observer(const ToolCall& call, const Settings& settings) {
  auto cones = chosen_cones(call, settings, Output::gadget2, "Gadget2");
  const int first = cones[0];
  std::erase_if(cones, [&](int cone) {
    if (have_one_observer(settings.output.cones[cone], settings.output.cones[first])) return false;
    call.warn(fmt::format("cone {} is left out, since its vertex or redshift is not that of cone {}", cone, first));
    return true;
  });
  return cones;
}

void warn_of_overlaps(const ToolCall& call, const Settings& settings, const std::vector<int>& cones) {
  for (const int i : cones) {
    for (const int j : cones) {
      const ConeSettings& one = settings.output.cones[i];
      const ConeSettings& other = settings.output.cones[j];
      const double cosine =
          std::inner_product(one.direction.begin(), one.direction.end(), other.direction.begin(), 0.0);
      const double apart = std::acos(std::clamp(cosine, -1.0, 1.0)) * 180 / std::numbers::pi;
      if (i < j && one.near < other.far && other.near < one.far && apart < one.half_angle + other.half_angle) {
        call.warn(fmt::format("cones {} and {} overlap, so the particles that they share are there twice", i, j));
      }
    }
  }
}

/// Empty if the info file is gone, or if its rows need not cover the cycles that have particles.
std::optional<std::set<Index>> active_cycles(const OutputSettings& output, int cone) {
  if (output.cones[cone].covering < 2) return std::nullopt;
  try {
    std::set<Index> cycles;
    for (const InfoRow& row : read_info(output, cone)) cycles.insert(row.cycle);
    return cycles;
  } catch (const InputError&) {
    return std::nullopt;
  }
}

/// The output: files of equal length, but for the remainder in the last.
class JoinedFiles {
 public:
  JoinedFiles(const std::filesystem::path& stem, Index total, Index files) : total_(total), share_(total / files) {
    if (share_ == 0) throw InputError(fmt::format("-n: there are only {} particles", total));
    if (share_ + total % files > gadget_capacity) {
      throw InputError(fmt::format("-n: a file holds at most {} particles, and there are {}", gadget_capacity, total));
    }
    for (Index file = 0; file < files; ++file) {
      pending_.emplace_back(files > 1 ? fmt::format("{}.{}", stem.string(), file) : stem.string(), self_comm());
      LocalFile(pending_.back().path()).close();
    }
  }

  /// From index `first` of the whole on. For many threads at once.
  void write(Index first, std::span<const GadgetParticle> particles) const {
    for (Index done = 0; done < std::ssize(particles);) {
      const Index number = std::min((first + done) / share_, std::ssize(pending_) - 1);
      const GadgetLayout layout = layout_of(number);
      const Index index = first + done - number * share_;
      const Index count = std::min(layout.count - index, std::ssize(particles) - done);
      const auto file = self_comm().open(pending_[number].path());
      write_gadget_particles(*file, layout, index, particles.subspan(done, count));
      file->close();
      done += count;
    }
  }

  /// `complete` fills in what the header cannot take from the snapshot.
  void publish(const GadgetSnapshot& snapshot, const std::function<void(GadgetHeader&)>& complete) {
    for (Index number = 0; number < std::ssize(pending_); ++number) {
      const GadgetLayout layout = layout_of(number);
      GadgetHeader header = gadget_header(snapshot, layout.count, total_, static_cast<int>(pending_.size()));
      complete(header);
      const auto file = self_comm().open(pending_[number].path());
      write_gadget_frame(*file, header);
      file->close();
    }
    for (PendingFile& file : pending_) file.publish();
  }

 private:
  [[nodiscard]] GadgetLayout layout_of(Index number) const {
    return {number + 1 < std::ssize(pending_) ? share_ : total_ - number * share_};
  }

  Index total_;
  Index share_;
  std::deque<PendingFile> pending_;
};

}  // namespace

void lccat(const ToolCall& call) {
  const Settings settings = settings_with_cones(call);
  const auto [first_cycle, last_cycle] = cycle_range(call);
  const auto count_of_files = [](const Value& value) { return value.integer(1, most_files); };
  const auto in_kpc = [](const Value& value) { return 1000 * value.real({-1e9, 1e9}); };
  const Index files = call.given.contains("-n") ? read_option(call, "-n", count_of_files) : 1;
  const double offset = call.given.contains("-o") ? read_option(call, "-o", in_kpc) : 0;
  const auto cones = cones_of_one_observer(call, settings);
  warn_of_overlaps(call, settings, cones);

  std::vector<std::optional<std::set<Index>>> active(cones.size());
  std::ranges::transform(cones, active.begin(), [&](int cone) { return active_cycles(settings.output, cone); });
  std::vector<ParticlePiece> pieces;
  for (Index cycle = first_cycle; cycle <= last_cycle; ++cycle) {
    for (std::size_t c = 0; c < cones.size(); ++c) {
      const std::size_t before = pieces.size();
      add_pieces(pieces, settings.output, cones[c], cycle, "cdm");
      const auto& cycles = active[c];
      if (pieces.size() == before || !cycles || cycles->contains(cycle)) continue;
      call.warn(fmt::format("{}: is left out as another run's, since the info file lacks its cycle",
                            pieces[before].path.string()));
      pieces.erase(pieces.begin() + static_cast<Index>(before), pieces.end());
    }
  }
  if (pieces.empty()) {
    throw InputError(fmt::format("-c: cycles {} to {} have no particle file such as {}", first_cycle, last_cycle,
                                 cone_particle_path(settings.output, cones[0], last_cycle, "cdm").string()));
  }
  warn_of_lost_files(call, pieces);
  std::vector<Index> starts{0};
  for (const ParticlePiece& piece : pieces) starts.push_back(starts.back() + piece.count);

  const auto path = result_path(settings.output, "cdm");
  JoinedFiles joined(path, starts.back(), files);
  std::vector<float> largest(pieces.size());
  for_each_piece(call, "joining files", std::ssize(pieces), [&](Index piece) {
    std::vector<GadgetParticle> particles = pieces[piece].read();
    float most = 0;
    for (auto& [position, velocity, id] : particles) {
      for (float& x : position) x = static_cast<float>(x + offset);
      most = std::max(most, std::ranges::max(position));
    }
    largest[piece] = most;
    joined.write(starts[piece], particles);
  });
  const double redshift = settings.output.cones[cones[0]].redshift;
  joined.publish({.cosmology = settings.cosmology, .box_size = settings.box_size, .redshift = redshift},
                 [&](GadgetHeader& header) {
                   header.mass[1] = pieces[0].mass;
                   header.omega_lambda = 1 - header.omega_matter;
                   header.box_size = std::max<double>(header.box_size, std::ranges::max(largest));
                 });
  call.log.stream << fmt::format("{} particles: {}{}\n", starts.back(), path.string(), files > 1 ? ".*" : "");
}

}  // namespace lapse::analysis
