#include "common/initial/thermal_momenta.hpp"

#include <array>
#include <cmath>
#include <numbers>

#include "common/core/numerics.hpp"
#include "common/linear/random_stream.hpp"

namespace lapse {
namespace {

constexpr std::uint32_t layer_count = 64;

double fermi_dirac(double y) { return y * y / (std::exp(y) + 1); }

/// Where the distribution has this height, between a point at which it is lower and its peak.
double crossing(double height, double outside) {
  constexpr double peak = 2.2177;
  return bisect([&](double y) { return fermi_dirac(y) >= height; }, peak, outside);
}

/// One of a stack of rectangles of equal area that covers the distribution. Single precision is part of what a seed
/// means.
struct Layer {
  float left, right, bottom, top;
};

std::array<Layer, layer_count> make_ziggurat() {
  constexpr double area = 0.0291232964;
  constexpr double end = 29;
  std::array<Layer, layer_count> layers{};
  double bottom = 0;
  for (Layer& layer : layers) {
    const double left = bottom == 0 ? 0 : crossing(bottom, 0);
    const double right = bottom == 0 ? end : crossing(bottom, end);
    const double top = bottom + area / (right - left);
    layer = {static_cast<float>(left), static_cast<float>(right), static_cast<float>(bottom), static_cast<float>(top)};
    bottom = top;
  }
  return layers;
}

double draw_length(RandomStream& stream) {
  static const auto layers = make_ziggurat();
  while (true) {
    const std::uint32_t word = stream.next();
    const std::uint32_t level = word % layer_count;
    const Layer& layer = layers[level];
    const auto across = static_cast<float>(layer_count * uniform_deviate(word / layer_count));
    const float y = layer.left + (layer.right - layer.left) * across;
    if (level + 1 < layer_count && y > layers[level + 1].left && y < layers[level + 1].right) return y;
    if (layer.bottom + (layer.top - layer.bottom) * uniform_deviate(stream.next()) < fermi_dirac(y)) return y;
  }
}

}  // namespace

Triple thermal_deviate(Index seed, Index id) {
  constexpr std::uint64_t words_per_particle = 7;
  RandomStream stream(seed, words_per_particle * id);
  const double length = draw_length(stream);
  const double cosine = 2 * uniform_deviate(stream.next()) - 1;
  const double azimuth = 2 * std::numbers::pi * uniform_deviate(stream.next());
  const double sideways = length * std::sqrt(1 - cosine * cosine);
  return {sideways * std::cos(azimuth), sideways * std::sin(azimuth), length * cosine};
}

}  // namespace lapse
