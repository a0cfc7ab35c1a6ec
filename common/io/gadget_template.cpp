#include "common/io/gadget_template.hpp"

#include <fmt/format.h>

#include <cmath>
#include <cstdint>
#include <cstring>

#include "common/core/errors.hpp"

namespace lapse {
namespace {

// A record is its length, the payload, and the length again. Offsets are from the start of the file.
constexpr std::size_t marker_bytes = 4;
constexpr std::size_t header_bytes = 256;
constexpr std::size_t counts_at = marker_bytes;
constexpr std::size_t file_count_at = marker_bytes + 124;
constexpr std::size_t box_size_at = marker_bytes + 128;
constexpr std::size_t positions_record_at = header_bytes + 2 * marker_bytes;
constexpr std::size_t particle_types = 6;
constexpr std::size_t point_bytes = 3 * sizeof(float);

template <typename T>
T load(std::string_view bytes, std::size_t offset) {
  if (offset + sizeof(T) > bytes.size()) {
    throw BadInput(fmt::format("ends after {} bytes, too early for a Gadget-2 file", bytes.size()));
  }
  T value{};
  std::memcpy(&value, bytes.data() + offset, sizeof(T));
  return value;
}

void check_variant(std::string_view bytes) {
  const auto marker = load<std::uint32_t>(bytes, 0);
  if (bytes.substr(marker_bytes).starts_with("HEAD")) {
    throw BadInput("has labelled blocks (Gadget format 2); a template must be in format 1");
  }
  if (marker == 0x00010000) throw BadInput("is byte-swapped; a template must have this machine's byte order");
  if (bytes.starts_with("\x89HDF")) throw BadInput("is an HDF5 file; a template must be in Gadget-2 format 1");
  if (marker != header_bytes || load<std::uint32_t>(bytes, marker_bytes + header_bytes) != header_bytes) {
    throw BadInput("is not a Gadget-2 file: it does not begin with a 256-byte header");
  }
  if (const auto files = load<std::int32_t>(bytes, file_count_at); files > 1) {
    throw BadInput(fmt::format("is one of {} files; a template must be a single file", files));
  }
}

std::size_t checked_count(std::string_view bytes) {
  const auto count_of = [&](std::size_t type) { return load<std::uint32_t>(bytes, counts_at + 4 * type); };
  for (std::size_t type = 0; type < particle_types; ++type) {
    if (type != 1 && count_of(type) > 0) {
      throw BadInput(fmt::format("has particles of type {}; a template has type 1 only", type));
    }
  }
  const std::size_t count = count_of(1);
  if (count == 0) throw BadInput("has no particles");

  const std::size_t length = load<std::uint32_t>(bytes, positions_record_at);
  if (length == 2 * point_bytes * count) throw BadInput("has double-precision positions; a template must have single");
  const std::size_t closing_marker_at = positions_record_at + marker_bytes + point_bytes * count;
  if (closing_marker_at + marker_bytes > bytes.size()) {
    throw BadInput(fmt::format("is truncated: the header's {} particles need {} bytes, but the file has {}", count,
                               closing_marker_at + marker_bytes, bytes.size()));
  }
  if (length != point_bytes * count || load<std::uint32_t>(bytes, closing_marker_at) != length) {
    throw BadInput(fmt::format("has a block of positions that does not fit the header's {} particles", count));
  }
  return count;
}

}  // namespace

ParticleTemplate parse_gadget_template(std::string_view bytes) {
  check_variant(bytes);
  ParticleTemplate points(checked_count(bytes));
  const auto box = load<double>(bytes, box_size_at);
  if (!std::isfinite(box) || box <= 0) throw BadInput(fmt::format("has the box size {}", box));

  std::size_t offset = positions_record_at + marker_bytes;
  for (Triple& point : points) {
    for (double& coordinate : point) {
      const auto position = load<float>(bytes, offset);
      const double fraction = position / box;
      if (!(fraction >= 0 && fraction < 2) || static_cast<float>(fraction) > 1) {
        throw BadInput(fmt::format("has the coordinate {}, outside its box of size {}", position, box));
      }
      const auto rounded = static_cast<float>(fraction);
      coordinate = rounded == 1 ? 0 : rounded;
      offset += sizeof(float);
    }
  }
  return points;
}

}  // namespace lapse
