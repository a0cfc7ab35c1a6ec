#include "analysis/sky/fits_map.hpp"

#include <fitsio.h>
#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "common/core/version.hpp"
#include "common/io/files.hpp"

namespace lapse::analysis {
namespace {

constexpr float blank = -1.6375e30F;

/// After a failure every call of CFITSIO does nothing, so that its status needs one look, at the end.
struct Table {
  fitsfile* file = nullptr;
  int status = 0;

  void add_key(const char* name, const std::string& text, const char* comment) {
    fits_write_key_longstr(file, name, text.c_str(), comment, &status);
  }
  void add_key(const char* name, double number, const char* comment) {
    fits_write_key_dbl(file, name, number, -15, comment, &status);
  }
};

void add_columns(Table& table, const SkyMap& map, bool listed) {
  std::vector<MapColumn> columns = map.columns;
  if (listed) columns.insert(columns.begin(), {"PIXEL", ""});
  std::string real = "1E";
  std::string integer = "1K";
  std::vector<char*> names;
  std::vector<char*> forms;
  std::vector<char*> units;
  for (MapColumn& column : columns) {
    names.push_back(column.name.data());
    forms.push_back((column.name == "PIXEL" ? integer : real).data());
    units.push_back(column.unit.data());
  }
  fits_create_tbl(table.file, BINARY_TBL, 0, static_cast<int>(columns.size()), names.data(), forms.data(), units.data(),
                  "BINTABLE", &table.status);
}

void add_keys(Table& table, const PastCone& past, const Source& source, const Cap& cap, bool listed) {
  table.add_key("PIXTYPE", "HEALPIX", "");
  table.add_key("ORDERING", "RING", "");
  fits_write_key_lng(table.file, "NSIDE", cap.nside(), "", &table.status);
  table.add_key("COORDSYS", "G", "the north pole is the cone's direction");
  table.add_key("INDXSCHM", listed ? "EXPLICIT" : "IMPLICIT", "");
  table.add_key("OBJECT", listed ? "PARTIAL" : "FULLSKY", "");
  table.add_key("SRCDIST", source.radius * past.settings.box_size, "comoving distance of the source, Mpc/h");
  table.add_key("SRCZ", 1 / past.timeline.scale_factor(source.radius) - 1, "1/a - 1 at that distance");
  table.add_key("FIELDS", past.fields_used(source.shell), "of the metric");
  table.add_key("GRAVITY", past.settings.gravity == Gravity::newton ? "Newton" : "GR", "of the run");
  table.add_key("CREATOR", "lapse " + version(), "");
}

void add_rows(Table& table, const Cap& cap, const SkyMap& map, bool listed) {
  const Index rows = listed ? cap.pixels() : 12 * cap.nside() * cap.nside();
  long at_once = 1;  // as many as fit the library's buffers
  fits_get_rowsize(table.file, &at_once, &table.status);
  std::vector<LONGLONG> pixels(at_once);
  std::vector<float> values(at_once);
  for (Index first = 0; first < rows && table.status == 0; first += at_once) {
    const Index count = std::min<Index>(at_once, rows - first);
    std::iota(pixels.begin(), pixels.end(), first);
    if (listed) fits_write_col_lnglng(table.file, 1, first + 1, 1, count, pixels.data(), &table.status);
    for (int column = 0; column < std::ssize(map.columns); ++column) {
      std::ranges::fill(values, blank);
      for (Index k = 0; k < std::min(count, cap.pixels() - first); ++k) {
        const double value = map.value(first + k, column);
        if (!std::isnan(value)) values[k] = static_cast<float>(value);
      }
      fits_write_col_flt(table.file, column + (listed ? 2 : 1), first + 1, 1, count, values.data(), &table.status);
    }
  }
}

}  // namespace

void write_map(const PastCone& past, Index source, const Cap& cap, const SkyMap& map) {
  const auto path = past.map_path(map.name, source);
  PendingFile pending(path, self_comm());
  std::filesystem::remove(pending.path());
  Table table;
  // fits_create_file would give a meaning to brackets and the like in the name.
  if (fits_create_diskfile(&table.file, pending.path().c_str(), &table.status) == 0) {
    const bool listed = map.partial && !cap.is_whole_sky();
    add_columns(table, map, listed);
    add_keys(table, past, past.sources[source], cap, listed);
    add_rows(table, cap, map, listed);
    fits_close_file(table.file, &table.status);
  }
  if (table.status != 0) {
    std::array<char, FLEN_STATUS> cause{};
    fits_get_errstatus(table.status, cause.data());
    throw std::runtime_error(fmt::format("cannot write {}: {}", path.string(), cause.data()));
  }
  pending.publish();
}

}  // namespace lapse::analysis
