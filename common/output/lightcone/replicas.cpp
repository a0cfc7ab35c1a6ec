#include "common/output/lightcone/replicas.hpp"

#include <algorithm>
#include <cmath>

#include "common/output/lightcone/cone.hpp"

namespace lapse::lightcone {
namespace {

constexpr double rounding = 1e-6;
constexpr double resolution = 0.005;

/// With the shell's centre as the origin.
struct Box {
  Triple low{};
  Triple high{};

  [[nodiscard]] int longest_axis() const {
    const Triple side = sides();
    return static_cast<int>(std::ranges::max_element(side) - side.begin());
  }
  [[nodiscard]] Triple sides() const { return {high[0] - low[0], high[1] - low[1], high[2] - low[2]}; }
  [[nodiscard]] Triple middle() const {
    return {(low[0] + high[0]) / 2, (low[1] + high[1]) / 2, (low[2] + high[2]) / 2};
  }
  [[nodiscard]] double radius() const { return std::sqrt(dot(sides(), sides())) / 2; }
};

class Search {
 public:
  Search(const Box& subdomain, const ShellRegion& shell, double margin)
      : subdomain_(subdomain),
        shell_(shell),
        sin_opening_(std::sqrt(1 - shell.cos_opening * shell.cos_opening)),
        margin_(margin) {}

  /// Halves the range of shifts, both ends included, so the work goes with the replicas that the shell meets.
  void collect(const Box& shifts, std::vector<Triple>& centres) const {
    Box all = subdomain_;
    for (int i = 0; i < 3; ++i) {
      all.low[i] -= shifts.high[i];
      all.high[i] -= shifts.low[i];
    }
    if (is_clear_of(all)) return;
    if (shifts.low == shifts.high) {
      const auto& [x, y, z] = shell_.centre;
      if (meets(all)) centres.push_back({x + shifts.low[0], y + shifts.low[1], z + shifts.low[2]});
      return;
    }
    const int axis = shifts.longest_axis();
    Box lower = shifts;
    Box upper = shifts;
    lower.high[axis] = std::floor(shifts.middle()[axis]);
    upper.low[axis] = lower.high[axis] + 1;
    collect(lower, centres);
    collect(upper, centres);
  }

 private:
  /// The distance from the solid cone of unlimited length.
  [[nodiscard]] double beside(const Triple& r) const {
    const double along = dot(r, shell_.axis);
    const double across = std::sqrt(std::max(dot(r, r) - along * along, 0.0));
    const double to_side = across * shell_.cos_opening - along * sin_opening_;
    if (to_side <= 0) return 0;
    return along * shell_.cos_opening + across * sin_opening_ < 0 ? std::sqrt(dot(r, r)) : to_side;
  }

  [[nodiscard]] bool is_clear_of(const Box& box) const {
    Triple nearest{};
    Triple farthest{};
    for (int i = 0; i < 3; ++i) {
      nearest[i] = std::clamp(0.0, box.low[i], box.high[i]);
      farthest[i] = std::max(-box.low[i], box.high[i]);
    }
    return std::sqrt(dot(nearest, nearest)) > shell_.outer + rounding ||
           std::sqrt(dot(farthest, farthest)) < shell_.inner - rounding ||
           beside(box.middle()) > box.radius() + margin_ + rounding;
  }

  [[nodiscard]] bool meets(const Box& box) const {
    if (is_clear_of(box)) return false;
    if (box.radius() < resolution) return true;
    const int axis = box.longest_axis();
    Box lower = box;
    Box upper = box;
    lower.high[axis] = upper.low[axis] = box.middle()[axis];
    return meets(lower) || meets(upper);
  }

  Box subdomain_;
  ShellRegion shell_;
  double sin_opening_;
  double margin_;
};

}  // namespace

std::vector<Triple> centres_meeting(const Subdomain& subdomain, Index n, const ShellRegion& shell, double margin) {
  if (subdomain.y_begin >= subdomain.y_end || subdomain.z_begin >= subdomain.z_end) return {};
  const auto from_centre = [&](Index x, Index y, Index z) {
    const auto side = static_cast<double>(n);
    return Triple{static_cast<double>(x) / side - shell.centre[0], static_cast<double>(y) / side - shell.centre[1],
                  static_cast<double>(z) / side - shell.centre[2]};
  };
  const Search search(
      {from_centre(0, subdomain.y_begin, subdomain.z_begin), from_centre(n, subdomain.y_end, subdomain.z_end)}, shell,
      margin);
  const double most = std::ceil(shell.outer) + 1;
  std::vector<Triple> centres;
  search.collect({{-most, -most, -most}, {most, most, most}}, centres);
  return centres;
}

}  // namespace lapse::lightcone
