// The box is cut into cells just wider than a link, so friends lie in adjacent cells, and only occupied cells exist.
// The diagonal of a cell's octant is shorter than a link, so its points are friends without a test. Two such clumps
// are compared only if they are not yet known to be joined, which keeps dense halos as cheap as the field.
#include "analysis/particles/friends_of_friends.hpp"

#include <algorithm>
#include <atomic>
#include <numeric>
#include <utility>

#include "analysis/particles/proximity.hpp"

namespace lapse::analysis {
namespace {

/// Disjoint sets that many threads join at once. The root of each is its smallest member.
class Forest {
 public:
  explicit Forest(Index size) : parents_(size) {}

  /// Every member needs one before it is used.
  void set_parent(Index member, Index parent) { parents_[member].store(parent, std::memory_order_relaxed); }

  Index root(Index member) {
    for (Index parent = parent_of(member); parent != member; parent = parent_of(member)) {
      const Index grandparent = parent_of(parent);
      if (grandparent == parent) return parent;
      set_parent(member, grandparent);
      member = grandparent;
    }
    return member;
  }

  void join(Index first, Index second) {
    while ((first = root(first)) != (second = root(second))) {
      if (first < second) std::swap(first, second);
      Index expected = first;
      if (parents_[first].compare_exchange_strong(expected, second, std::memory_order_relaxed)) return;
    }
  }

 private:
  [[nodiscard]] Index parent_of(Index member) const { return parents_[member].load(std::memory_order_relaxed); }

  std::vector<std::atomic<Index>> parents_;
};

struct Entry {
  Index key;  ///< within a plane of cells: 8 (y side + x) + octant
  Index point;
};

/// The entries from `begin` to `end`, which are all joined.
struct Clump {
  Index begin, end;
};

/// The occupied cells of one plane, in order. A last one beyond all others ends the searches.
struct Plane {
  std::vector<Index> cells;         ///< y side + x
  std::vector<Index> first_clumps;  ///< of each cell
  std::vector<Clump> clumps;

  [[nodiscard]] std::span<const Clump> clumps_of(Index index) const {
    return {clumps.begin() + first_clumps[index], clumps.begin() + first_clumps[index + 1]};
  }
};

/// One thread's buffers.
struct alignas(128) Scratch {
  std::array<Plane, 2> planes;
  std::vector<Triple> first, second;
};

/// The rows that hold half of a cell's 26 neighbours. In its own row that is only the next cell.
struct RowOffset {
  Index dz, dy, first_dx;
};
constexpr std::array<RowOffset, 5> rows_ahead{{{0, 0, 1}, {0, 1, -1}, {1, -1, -1}, {1, 0, -1}, {1, 1, -1}}};

class Linker {
 public:
  Linker(std::span<const Triple> points, double length, const Communicator& comm)
      : points_(points),
        length_(length),
        side_(static_cast<Index>((1 - 1e-8) / length)),
        comm_(comm),
        forest_(std::ssize(points)),
        scratch_(comm.threads()) {}

  std::vector<Index> groups() {
    spread_over_planes();
    for_each_plane([&](Index z, Scratch& scratch) { link_within_cells(z, scratch); });
    for_each_plane([&](Index z, Scratch& scratch) { link_between_cells(z, scratch); });
    std::vector<Index> roots(points_.size());
    for_each_plane([&](Index z, Scratch&) {
      for (Index i = starts_[z]; i < starts_[z + 1]; ++i) roots[entries_[i].point] = forest_.root(i);
    });
    return roots;
  }

 private:
  template <typename Work>
  void for_each_plane(const Work& work) {
    comm_.parallel_for(side_, [&](Index z, int thread) {
      if (starts_[z] < starts_[z + 1]) work(z, scratch_[thread]);
    });
  }

  [[nodiscard]] Index half_cell(double x) const {
    return std::min(static_cast<Index>(x * static_cast<double>(2 * side_)), 2 * side_ - 1);
  }

  void spread_over_planes() {
    starts_.assign(side_ + 1, 0);
    for (const Triple& point : points_) ++starts_[half_cell(point[2]) / 2 + 1];
    std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
    std::vector<Index> next = starts_;
    entries_.resize(points_.size());
    for (Index i = 0; i < std::ssize(points_); ++i) {
      const Index x = half_cell(points_[i][0]), y = half_cell(points_[i][1]), z = half_cell(points_[i][2]);
      entries_[next[z / 2]++] = {8 * (y / 2 * side_ + x / 2) + 4 * (z % 2) + 2 * (y % 2) + x % 2, i};
    }
  }

  /// Entries with one key make a clump.
  void list_cells(Index z, Plane& plane) const {
    plane.cells.clear();
    plane.first_clumps.clear();
    plane.clumps.clear();
    for (Index i = starts_[z], previous = -8; i < starts_[z + 1]; previous = entries_[i++].key) {
      if (entries_[i].key >> 3 != previous >> 3) {
        plane.cells.push_back(entries_[i].key >> 3);
        plane.first_clumps.push_back(std::ssize(plane.clumps));
      }
      if (entries_[i].key != previous) plane.clumps.push_back({i, i});
      ++plane.clumps.back().end;
    }
    plane.cells.push_back(2 * side_ * side_);
    plane.first_clumps.push_back(std::ssize(plane.clumps));
  }

  /// Afterwards, consecutive octants that are joined share a key.
  void link_within_cells(Index z, Scratch& scratch) {
    std::sort(entries_.begin() + starts_[z], entries_.begin() + starts_[z + 1],
              [](const Entry& a, const Entry& b) { return a.key < b.key; });
    Plane& plane = scratch.planes[0];
    list_cells(z, plane);
    for (const auto [begin, end] : plane.clumps) {
      for (Index i = begin; i < end; ++i) forest_.set_parent(i, begin);
    }
    for (Index index = 0; index + 1 < std::ssize(plane.cells); ++index) {
      const std::span<const Clump> clumps = plane.clumps_of(index);
      for (std::size_t c = 1; c < clumps.size(); ++c) link(clumps.first(c), clumps.subspan(c, 1), {}, scratch);
      for (std::size_t c = 1; c < clumps.size(); ++c) {
        const auto [begin, end] = clumps[c];
        if (forest_.root(begin) != forest_.root(begin - 1)) continue;
        for (Index i = begin; i < end; ++i) entries_[i].key = entries_[begin - 1].key;
      }
    }
  }

  void link_between_cells(Index z, Scratch& scratch) {
    const auto& [own, next] = scratch.planes;
    list_cells(z, scratch.planes[0]);
    list_cells((z + 1) % side_, scratch.planes[1]);
    for (const auto [dz, dy, first_dx] : rows_ahead) {
      const Plane& other = dz == 0 ? own : next;
      const Triple shift{0, 0, z + dz == side_ ? 1.0 : 0.0};
      // Both lists ascend, so one sweep finds all pairs. At the plane's edges it meets cells too far away to link.
      for (Index index = 0, cursor = 0; index + 1 < std::ssize(own.cells); ++index) {
        const Index facing = own.cells[index] + dy * side_;
        while (other.cells[cursor] < facing + first_dx) ++cursor;
        for (Index near = cursor; other.cells[near] <= facing + 1; ++near) {
          link(own.clumps_of(index), other.clumps_of(near), shift, scratch);
        }
      }
    }
    for (Index index = 0; index + 1 < std::ssize(own.cells); ++index) link_across_edges(index, z, scratch);
  }

  /// With those neighbours of a cell that lie across the periodic boundary in x or y.
  void link_across_edges(Index index, Index z, Scratch& scratch) {
    const Plane& own = scratch.planes[0];
    const Index x = own.cells[index] % side_, y = own.cells[index] / side_;
    if (x > 0 && y > 0 && x < side_ - 1 && y < side_ - 1) return;
    const auto box_of = [&](Index cell) { return cell < 0 ? -1 : cell / side_; };
    for (const auto [dz, dy, first_dx] : rows_ahead) {
      const Plane& other = scratch.planes[dz];
      for (Index dx = first_dx; dx <= 1; ++dx) {
        const Index box_x = box_of(x + dx), box_y = box_of(y + dy);
        if (box_x == 0 && box_y == 0) continue;
        const Index cell = (y + dy - box_y * side_) * side_ + x + dx - box_x * side_;
        const auto found = std::ranges::lower_bound(other.cells, cell);
        if (*found != cell) continue;
        const Triple shift{static_cast<double>(box_x), static_cast<double>(box_y), static_cast<double>(box_of(z + dz))};
        link(own.clumps_of(index), other.clumps_of(found - other.cells.begin()), shift, scratch);
      }
    }
  }

  /// The points of `others` count as moved by `shift`.
  void link(std::span<const Clump> clumps, std::span<const Clump> others, const Triple& shift, Scratch& scratch) {
    for (const Clump& clump : clumps) {
      for (const Clump& other : others) {
        if (forest_.root(clump.begin) != forest_.root(other.begin) && touch(clump, other, shift, scratch)) {
          forest_.join(clump.begin, other.begin);
        }
      }
    }
  }

  [[nodiscard]] Triple position(Index entry, const Triple& shift) const {
    const Triple& x = points_[entries_[entry].point];
    return {x[0] + shift[0], x[1] + shift[1], x[2] + shift[2]};
  }

  bool touch(const Clump& clump, const Clump& other, const Triple& shift, Scratch& scratch) const {
    constexpr Index few_pairs = 128;
    if ((clump.end - clump.begin) * (other.end - other.begin) <= few_pairs) {
      for (Index j = other.begin; j < other.end; ++j) {
        const Triple moved = position(j, shift);
        for (Index i = clump.begin; i < clump.end; ++i) {
          if (distance_squared(points_[entries_[i].point], moved) < length_ * length_) return true;
        }
      }
      return false;
    }
    scratch.first.clear();
    scratch.second.clear();
    for (Index i = clump.begin; i < clump.end; ++i) scratch.first.push_back(position(i, {}));
    for (Index j = other.begin; j < other.end; ++j) scratch.second.push_back(position(j, shift));
    return come_within(scratch.first, scratch.second, length_);
  }

  std::span<const Triple> points_;
  double length_;
  Index side_;  // cells along each axis
  const Communicator& comm_;
  std::vector<Entry> entries_;  // by plane, and then by key
  std::vector<Index> starts_;   // of each plane's entries
  Forest forest_;               // of the entries
  std::vector<Scratch> scratch_;
};

}  // namespace

std::vector<Index> friends_of_friends(std::span<const Triple> points, double length, const Communicator& comm) {
  return Linker(points, length, comm).groups();
}

}  // namespace lapse::analysis
