#include "common/output/lightcone/own_pixels.hpp"

#include <healpix_base.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>

namespace lapse::lightcone {
namespace {

/// One ring of pixels, as the circle centre + cos(angle) first_axis + sin(angle) second_axis in the unwrapped box.
class Ring {
 public:
  Ring(const Healpix_Base2& sphere, Index ring, const ShellHeader& shell, const ConeFrame& frame, const Triple& vertex,
       const Subdomain& subdomain)
      : n_(shell.mesh),
        begin_{0, static_cast<double>(subdomain.y_begin), static_cast<double>(subdomain.z_begin)},
        end_{n_, static_cast<double>(subdomain.y_end), static_cast<double>(subdomain.z_end)} {
    double cosine = 0;
    double sine = 0;
    bool shifted = false;
    sphere.get_ring_info(ring, first_, size_, cosine, sine, shifted);
    spacing_ = 2 * std::numbers::pi / static_cast<double>(size_);
    step_ = std::polar(1.0, spacing_);
    shift_ = shifted ? 0.5 : 0;
    for (int i = 0; i < 3; ++i) {
      centre_[i] = vertex[i] + shell.radius * cosine * frame.axes[2][i];
      first_axis_[i] = shell.radius * sine * frame.axes[0][i];
      second_axis_[i] = shell.radius * sine * frame.axes[1][i];
      cells_per_pixel_[i] = n_ * spacing_ * std::hypot(first_axis_[i], second_axis_[i]);
    }
  }

  void collect(OwnPixels& found) const { collect(0, size_, found); }

 private:
  using Turn = std::complex<double>;
  static constexpr Index stride = 16;
  enum class Overlap { none, some, all };

  [[nodiscard]] Turn turn_to(double pixel) const { return std::polar(1.0, (pixel + shift_) * spacing_); }

  [[nodiscard]] Triple wrapped_point(double cosine, double sine) const {
    Triple x{};
    for (int i = 0; i < 3; ++i) {
      x[i] = centre_[i] + cosine * first_axis_[i] + sine * second_axis_[i];
      x[i] -= static_cast<double>(static_cast<Index>(x[i]));
      if (x[i] < 0) x[i] += 1;
      if (x[i] * n_ >= n_) x[i] = 0;
    }
    return x;
  }

  /// Of the subdomain with the pixels that are at most `pixels` from the one at `x`, along one axis.
  [[nodiscard]] Overlap overlap(const Triple& x, double pixels, int axis) const {
    const double half_width = (end_[axis] - begin_[axis]) / 2;
    if (2 * half_width == n_) return Overlap::all;
    const double from_middle = std::abs(std::remainder(x[axis] * n_ - begin_[axis] - half_width, n_));
    const double spread = pixels * cells_per_pixel_[axis] + 1e-3;
    if (from_middle - spread > half_width) return Overlap::none;
    return from_middle + spread < half_width ? Overlap::all : Overlap::some;
  }

  /// `begin` is a multiple of the stride.
  void collect(Index begin, Index end, OwnPixels& found) const {
    const double half = static_cast<double>(end - begin - 1) / 2;
    const Turn turn = turn_to(static_cast<double>(begin) + half);
    const Triple middle = wrapped_point(turn.real(), turn.imag());
    const Overlap least = std::min(overlap(middle, half, 1), overlap(middle, half, 2));
    if (least == Overlap::none) return;
    if (least == Overlap::some && end - begin > stride) {
      const Index cut = begin + (end - begin + stride - 1) / stride / 2 * stride;
      collect(begin, cut, found);
      collect(cut, end, found);
      return;
    }
    for (Index first = begin; first < end; first += stride) add_own(first, std::min(first + stride, end), found);
  }

  /// Steps round the ring with one sine and cosine. All ranks start from the same pixel, and so round alike.
  void add_own(Index begin, Index end, OwnPixels& found) const {
    Turn turn = turn_to(static_cast<double>(begin));
    for (Index pixel = first_ + begin; pixel < first_ + end; ++pixel, turn *= step_) {
      const Triple x = wrapped_point(turn.real(), turn.imag());
      const auto is_within = [&](int axis) { return x[axis] * n_ >= begin_[axis] && x[axis] * n_ < end_[axis]; };
      if (!is_within(1) || !is_within(2)) continue;
      found.points.push_back(x);
      if (found.runs.empty() || found.runs.back().first + found.runs.back().count != pixel) {
        found.runs.push_back({pixel, 0});
      }
      ++found.runs.back().count;
    }
  }

  double n_;
  Triple begin_, end_;  // of the subdomain, in cells
  int64 first_ = 0;
  int64 size_ = 0;
  double spacing_ = 0;
  double shift_ = 0;
  Turn step_;
  Triple centre_{}, first_axis_{}, second_axis_{};
  Triple cells_per_pixel_{};  // at most
};

}  // namespace

Index first_pixel(Index nside, Index ring) {
  const Healpix_Base2 sphere(nside, RING, SET_NSIDE);
  if (ring >= 4 * nside) return sphere.Npix();
  int64 first = 0;
  int64 size = 0;
  bool shifted = false;
  sphere.get_ring_info_small(ring, first, size, shifted);
  return first;
}

void find_own_pixels(const ShellHeader& shell, const Triple& vertex, Index ring_begin, Index ring_end,
                     const Subdomain& subdomain, OwnPixels& found) {
  found.runs.clear();
  found.points.clear();
  const Healpix_Base2 sphere(shell.nside, RING, SET_NSIDE);
  const ConeFrame frame(shell.direction);
  for (Index ring = ring_begin; ring < ring_end; ++ring)
    Ring(sphere, ring, shell, frame, vertex, subdomain).collect(found);
}

}  // namespace lapse::lightcone
