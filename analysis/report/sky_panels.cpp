// HEALPix maps in FITS files, projected with equal areas.
#include <fitsio.h>
#include <healpix_base.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "analysis/report/panels.hpp"
#include "analysis/report/plot.hpp"
#include "analysis/sky/options.hpp"
#include "common/core/errors.hpp"

namespace lapse::analysis::report {
namespace {

using std::numbers::pi;

/// A map in RING order that may be far larger than memory. Its values are the first column after that of the pixels.
class MapFile {
 public:
  explicit MapFile(std::filesystem::path path) : path_(std::move(path)) {
    fitsfile* opened = nullptr;
    fits_open_diskfile(&opened, path_.c_str(), READONLY, &status_);
    file_.reset(opened);
    check();
    fits_movabs_hdu(opened, 2, nullptr, &status_);
    column_ = text("INDXSCHM") == "EXPLICIT" ? 2 : 1;
    fits_get_coltypell(opened, column_, nullptr, &per_row_, nullptr, &status_);
    fits_get_num_rowsll(opened, &pixels_, &status_);
    check();
    pixels_ *= per_row_;
    const double nside = number("NSIDE").value_or(0);
    if (text("ORDERING") != "RING" || !(nside >= 1 && nside <= 1 << 20) || pixels_ < 1) {
      refuse("is no HEALPix map in RING order");
    }
    sphere_.SetNside(std::llround(nside), RING);
    const bool whole = column_ == 1 ? pixels_ == sphere_.Npix()
                                    : pixels_ <= sphere_.Npix() && read(1, pixels_ - 1, 1)[0] == double(pixels_ - 1);
    if (!whole) refuse("covers neither the sky nor a cap around its north pole");
  }

  [[nodiscard]] Index nside() const { return sphere_.Nside(); }

  [[nodiscard]] std::optional<double> number(const char* key) const {
    double value = 0;
    int status = 0;
    return fits_read_key_dbl(file_.get(), key, &value, nullptr, &status) == 0 ? std::optional(value) : std::nullopt;
  }

  /// The angle from the north pole to the far edge of the last pixel that has a value.
  double reach() {
    constexpr Index block = 65'536;
    for (Index end = pixels_; end > 0; end -= block) {
      const Index begin = std::max<Index>(end - block, 0);
      const auto values = read(column_, begin, end - begin);
      const auto last = std::find_if(values.rbegin(), values.rend(), [](double value) { return !std::isnan(value); });
      if (last != values.rend())
        return sphere_.pix2ang(end - 1 - (last - values.rbegin())).theta + sphere_.max_pixrad();
    }
    refuse("has no values");
  }

  /// The value in each direction, read in the order of the file.
  std::vector<double> sample(const std::vector<std::optional<pointing>>& directions) {
    std::vector<std::pair<Index, std::size_t>> wanted;
    for (std::size_t i = 0; i < directions.size(); ++i) {
      if (const auto& direction = directions[i]) wanted.emplace_back(sphere_.ang2pix(*direction), i);
    }
    std::ranges::sort(wanted);
    std::vector<double> values(directions.size(), NAN);
    Index held = -1;
    double value = NAN;
    for (const auto& [pixel, index] : wanted) {
      if (pixel >= pixels_) break;
      if (std::exchange(held, pixel) != pixel) value = read(column_, pixel, 1)[0];
      values[index] = value;
    }
    return values;
  }

 private:
  struct Closer {
    void operator()(fitsfile* file) const {
      int status = 0;
      fits_close_file(file, &status);
    }
  };

  [[noreturn]] void refuse(std::string_view cause) const {
    throw InputError(fmt::format("{}: {}", path_.string(), cause));
  }

  void check() const {
    if (status_ == 0) return;
    std::array<char, FLEN_STATUS> cause{};
    fits_get_errstatus(status_, cause.data());
    refuse(cause.data());
  }

  [[nodiscard]] std::string text(const std::string& key) const {
    std::array<char, FLEN_VALUE> value{};
    int status = 0;
    fits_read_key_str(file_.get(), key.c_str(), value.data(), nullptr, &status);
    return value.data();
  }

  /// HEALPix's blank, which is about -1.6e30, becomes not a number.
  std::vector<double> read(int column, Index first, Index count) {
    std::vector<double> values(count);
    fits_read_col_dbl(file_.get(), column, first / per_row_ + 1, first % per_row_ + 1, count, 0, values.data(), nullptr,
                      &status_);
    check();
    std::ranges::replace_if(
        values, [](double value) { return !(std::abs(value) < 1e30); }, NAN);
    return values;
  }

  std::filesystem::path path_;
  std::unique_ptr<fitsfile, Closer> file_;
  int status_ = 0;
  int column_ = 1;
  LONGLONG per_row_ = 1;
  LONGLONG pixels_ = 0;
  Healpix_Base2 sphere_;
};

// Both projections fill the unit disc, and show the sky from within.

pointing mollweide(double x, double y) {
  const double angle = std::asin(y);
  return {std::acos((2 * angle + std::sin(2 * angle)) / pi), -pi * x / std::cos(angle)};
}

/// Lambert's, about the north pole and out to the angle `reach`. Azimuth 0 points down, as in healpy's view of a pole.
pointing azimuthal(double x, double y, double reach) {
  return {2 * std::asin(std::hypot(x, y) * std::sin(reach / 2)), std::atan2(-x, -y)};
}

Picture project(MapFile& map, std::optional<double> reach) {
  Picture picture{reach ? 600 : 800, reach ? 600 : 400, {}};
  std::vector<std::optional<pointing>> directions;
  for (int row = 0; row < picture.height; ++row) {
    for (int column = 0; column < picture.width; ++column) {
      const double x = (2.0 * column + 1) / picture.width - 1;
      const double y = 1 - (2.0 * row + 1) / picture.height;
      auto& direction = directions.emplace_back();
      if (x * x + y * y < 1) direction = reach ? azimuthal(x, y, *reach) : mollweide(x, y);
    }
  }
  picture.values = map.sample(directions);
  return picture;
}

/// Centred on the median, since a potential may have a large monopole.
ColourScale scale_of(const Picture& picture) {
  const double middle = quantile(picture.values, 0.5);
  const double spread = std::max({quantile(picture.values, 0.995) - middle, middle - quantile(picture.values, 0.005),
                                  1e-4 * std::abs(middle), 1e-30});
  return {middle - spread, middle + spread, false, true};
}

}  // namespace

std::vector<SkyFile> sky_files(const Settings& settings) {
  static constexpr std::array<std::array<const char*, 3>, 6> kinds{{{"rays", "convergence along traced rays", "κ"},
                                                                    {"kappa", "convergence along straight rays", "κ"},
                                                                    {"lensingphi", "lensing potential", "Ψ"},
                                                                    {"isw", "integrated Sachs–Wolfe effect", "ΔT/T"},
                                                                    {"shapiro", "Shapiro delay", "delay [Mpc/h]"},
                                                                    {"potential", "gravitational redshift", "Δφ"}}};
  std::vector<SkyFile> files;
  if (settings.output.cones.empty()) return files;
  for (const auto& [name, title, symbol] : kinds) {
    const auto path = [&, kind = name](std::string_view source) {
      return result_path(settings.output, fmt::format("{}{}.fits", kind, source));
    };
    if (exists(path(""))) files.push_back({path(""), title, symbol});
    // Of several sources, the farthest.
    int sources = 0;
    while (exists(path(fmt::format("_{}", sources)))) ++sources;
    if (sources > 0) files.push_back({path(fmt::format("_{}", sources - 1)), title, symbol});
  }
  return files;
}

Panel sky_panel(const SkyFile& file) {
  MapFile map(file.path);
  const double reach = map.reach();
  const bool is_cap = reach < 0.6 * pi;
  const Picture picture = project(map, is_cap ? std::optional(reach) : std::nullopt);

  Html text = is_cap ? html("Within {:.3g}° of the cone’s direction, with equal areas", reach * 180 / pi)
                     : html("In Mollweide’s projection, with the cone’s direction at the top");
  const auto redshift = map.number("SRCZ");
  const auto distance = map.number("SRCDIST");
  if (redshift && distance) text += html(", for sources at {} ({:.4g} Mpc/h)", redshift_text(*redshift), *distance);
  text += html(". From <code>{}</code>, with Nside {}.", file.path.filename().string(), map.nside());
  return {image(picture, scale_of(picture), file.symbol), text};
}

Panel no_sky_panel(const Settings& settings) {
  const auto has_phi = [](const ConeSettings& cone) { return cone.outputs.contains(Output::phi); };
  const Html commands = html("<code>lapse raytrace</code> or <code>lapse lcmap</code>");
  if (std::ranges::any_of(settings.output.cones, has_phi)) {
    return absent(html("No map has been made from the run’s light cones. Use {}, and then report again.", commands));
  }
  return absent(
      html("The run has no light cone of φ. Set <code>lightcone vertex</code>, <code>lightcone distance</code> and "
           "<code>lightcone outputs = phi</code>, and make maps from it with {}.",
           commands));
}

}  // namespace lapse::analysis::report
