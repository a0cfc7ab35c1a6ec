#include "analysis/report/picture.hpp"

#include <png.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <stdexcept>

namespace lapse::analysis::report {
namespace {

constexpr int shades = 255;  // after the transparent colour 0

std::vector<png_byte> palette(bool diverging) {
  constexpr std::array<unsigned, 7> glow{0x070B1F, 0x1B2559, 0x523A8C, 0xA3488B, 0xE56F5C, 0xFAB85A, 0xFFFBE0};
  constexpr std::array<unsigned, 7> poles{0x14356E, 0x3574B8, 0x97C0E0, 0xF5F3EE, 0xF0B08A, 0xCF5640, 0x741420};
  const auto& stops = diverging ? poles : glow;
  std::vector<png_byte> rgba(4, 0);
  for (int shade = 0; shade < shades; ++shade) {
    const double index = 6.0 * shade / (shades - 1);
    const int stop = std::min(static_cast<int>(index), 5);
    for (const int shift : {16, 8, 0}) {
      const double mixed = std::lerp(stops[stop] >> shift & 255, stops[stop + 1] >> shift & 255, index - stop);
      rgba.push_back(static_cast<png_byte>(std::lround(mixed)));
    }
    rgba.push_back(255);
  }
  return rgba;
}

png_byte colour_of(double value, const ColourScale& scale) {
  if (std::isnan(value)) return 0;
  value = std::clamp(value, scale.low, scale.high);
  const double index = scale.logarithmic ? std::log(value / scale.low) / std::log(scale.high / scale.low)
                                         : (value - scale.low) / (scale.high - scale.low);
  return static_cast<png_byte>(1 + std::lround(index * (shades - 1)));
}

std::string base64(std::span<const png_byte> bytes) {
  constexpr std::string_view digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t first = 0; first < bytes.size(); first += 3) {
    const std::size_t count = std::min<std::size_t>(3, bytes.size() - first);
    unsigned bits = 0;
    for (std::size_t i = 0; i < count; ++i) bits |= unsigned{bytes[first + i]} << (16 - 8 * i);
    for (std::size_t i = 0; i < 4; ++i) text += i <= count ? digits[bits >> (18 - 6 * i) & 63] : '=';
  }
  return text;
}

}  // namespace

double quantile(std::vector<double> values, double share) {
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (values.empty()) return 0;
  const auto index = values.begin() + std::lround(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), index, values.end());
  return *index;
}

std::string data_uri(const Picture& picture, const ColourScale& scale) {
  std::vector<png_byte> pixels;
  for (const double value : picture.values) pixels.push_back(colour_of(value, scale));
  png_image image{};
  image.version = PNG_IMAGE_VERSION;
  image.width = picture.width;
  image.height = picture.height;
  image.format = PNG_FORMAT_RGBA_COLORMAP;
  image.colormap_entries = shades + 1;
  png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
  std::vector<png_byte> file(size);
  if (png_image_write_to_memory(&image, file.data(), &size, 0, pixels.data(), 0, palette(scale.diverging).data()) ==
      0) {
    throw std::runtime_error(std::string("libpng: ") + image.message);
  }
  return "data:image/png;base64," + base64(std::span(file).first(size));
}

}  // namespace lapse::analysis::report
