// Gadget's binary files. Each block is a record: its length, its bytes, and the length again. Format 1 has the blocks
// in a fixed order. Format 2 puts a record with a four-letter label before each.
#include <fmt/format.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <fstream>
#include <system_error>

#include "common/core/errors.hpp"
#include "common/io/gadget_format.hpp"
#include "common/io/particle_part.hpp"

namespace lapse {
namespace {

constexpr Index marker = GadgetLayout::marker;
constexpr Index label_bytes = 8;
constexpr Index classic_header_bytes = sizeof(GadgetHeader);

/// Gadget-4's header has three 8-byte lists over the types, then 32 bytes, and perhaps 16 on merger trees.
int types_in_short_header(Index bytes) {
  constexpr Index most_types = 8;
  const Index types = (bytes - (bytes % 24 == 0 ? 48 : 32)) / 24;
  return (bytes % 24 == 0 || bytes % 24 == 8) && types >= 2 && types <= most_types ? static_cast<int>(types) : 0;
}

bool can_open_a_file(Index bytes) {
  return bytes == label_bytes || bytes == classic_header_bytes || types_in_short_header(bytes) > 0;
}

/// Numbers at any offset in a file of either byte order.
class Bytes {
 public:
  explicit Bytes(const std::filesystem::path& path) : stream_(path, std::ios::binary) {
    if (!stream_) throw BadInput("cannot be opened: " + std::generic_category().message(errno));
    size_ = stream_.seekg(0, std::ios::end).tellg();
  }

  [[nodiscard]] Index size() const { return size_; }
  void swap_order() { swapped_ = true; }

  template <typename Stored, typename Value>
  void read(Index offset, std::span<Value> values) {
    const char* from = fetch(offset, std::ssize(values) * Index{sizeof(Stored)});
    for (Value& value : values) {
      std::array<char, sizeof(Stored)> bytes{};
      std::memcpy(bytes.data(), from, sizeof(Stored));
      if (swapped_) std::ranges::reverse(bytes);
      value = static_cast<Value>(std::bit_cast<Stored>(bytes));
      from += sizeof(Stored);
    }
  }

  template <typename Stored>
  Stored at(Index offset) {
    Stored value{};
    read<Stored>(offset, std::span(&value, 1));
    return value;
  }

  std::string text(Index offset, Index length) { return {fetch(offset, length), static_cast<std::size_t>(length)}; }

 private:
  const char* fetch(Index offset, Index length) {
    if (offset + length > size_) throw BadInput(fmt::format("is truncated: it ends after {} bytes", size_));
    buffer_.resize(length);
    if (!stream_.seekg(offset).read(buffer_.data(), length)) {
      throw BadInput(fmt::format("cannot be read at byte {}", offset));
    }
    return buffer_.data();
  }

  std::ifstream stream_;
  Index size_ = 0;
  bool swapped_ = false;
  std::vector<char> buffer_;
};

struct Block {
  std::string_view label;
  std::string_view content;
  Index per_particle = 1;
  Index offset = 0;  ///< of the first value; 0 if the block is absent
  Index width = 0;   ///< of a value
};

class GadgetBinary final : public ParticlePart {
 public:
  GadgetBinary(const std::filesystem::path& path, GadgetBlocks blocks) : bytes_(path) {
    if (!can_open_a_file(length_at(0))) bytes_.swap_order();
    if (!can_open_a_file(length_at(0))) throw BadInput("is neither an HDF5 file nor one in Gadget's format 1 or 2");
    labelled_ = length_at(0) == label_bytes;
    header.format = labelled_ ? "Gadget format 2" : "Gadget format 1";
    const Index header_record = labelled_ ? after_record(0) : 0;
    read_header(header_record);
    if (header.count > 0) find_blocks(after_record(header_record), blocks);
  }

  void read(Index first, ParticleColumns& columns) override {
    read_block<float, double>(positions_, first, columns.positions);
    read_block<float, double>(velocities_, first, columns.velocities);
    read_block<std::uint32_t, Index>(ids_, first, columns.ids);
    std::ranges::fill(columns.masses, mass_);
    read_block<float, double>(masses_, first, columns.masses);
  }

 private:
  Index length_at(Index record) { return bytes_.at<std::uint32_t>(record); }

  Index after_record(Index record) {
    const Index closing = record + marker + length_at(record);
    if (length_at(closing) != length_at(record)) {
      throw BadInput(fmt::format("is damaged: the two length markers of the record at byte {} differ", record));
    }
    return closing + marker;
  }

  void read_header(Index record) {
    const Index length = after_record(record) - record - 2 * marker;
    if (length == classic_header_bytes) {
      read_classic_header(record + marker);
    } else if (const int types = types_in_short_header(length); types > 0) {
      read_short_header(record + marker, types);
    } else {
      throw BadInput(fmt::format("has a header of {} bytes, which is neither Gadget-2's nor Gadget-4's", length));
    }
  }

  void read_classic_header(Index start) {
    constexpr Index types = 6;
    std::vector<Index> counts(types);
    std::vector<Index> high_words(types);
    header.totals.resize(types);
    bytes_.read<std::uint32_t>(start, std::span(counts));
    bytes_.read<std::uint32_t>(start + offsetof(GadgetHeader, total_low), std::span(header.totals));
    bytes_.read<std::int32_t>(start + offsetof(GadgetHeader, total_high), std::span(high_words));
    for (Index type = 0; type < types; ++type) header.totals[type] += high_words[type] * (Index{1} << 32);
    take_counts(counts);
    mass_ = bytes_.at<double>(start + Index{offsetof(GadgetHeader, mass)} + 8 * header.type);
    take_scale_factor(bytes_.at<double>(start + offsetof(GadgetHeader, a)));
    header.files = bytes_.at<std::int32_t>(start + offsetof(GadgetHeader, files));
    header.side = bytes_.at<double>(start + offsetof(GadgetHeader, box_size));
    header.omega_matter = bytes_.at<double>(start + offsetof(GadgetHeader, omega_matter));
    header.omega_lambda = bytes_.at<double>(start + offsetof(GadgetHeader, omega_lambda));
  }

  /// Counts, totals, masses, then time, redshift, box size and the number of files.
  void read_short_header(Index start, Index types) {
    std::vector<Index> counts(types);
    header.totals.resize(types);
    bytes_.read<Index>(start, std::span(counts));
    bytes_.read<Index>(start + 8 * types, std::span(header.totals));
    take_counts(counts);
    mass_ = bytes_.at<double>(start + 16 * types + 8 * header.type);
    const Index rest = start + 24 * types;
    take_scale_factor(bytes_.at<double>(rest));
    header.side = bytes_.at<double>(rest + 16);
    header.files = bytes_.at<std::int32_t>(rest + 24);
  }

  void take_scale_factor(double a) {
    header.a = a;
    header.momentum_unit = km_per_s * a * std::sqrt(a);
  }

  void find_blocks(Index record, GadgetBlocks blocks) {
    std::vector<Block*> wanted{&positions_, &velocities_, &ids_};
    if (mass_ == 0) wanted.push_back(&masses_);
    if (blocks == GadgetBlocks::positions) wanted.resize(1);
    while (!wanted.empty() && record < bytes_.size()) {
      auto next = wanted.begin();
      if (labelled_) {
        next = std::ranges::find(wanted, bytes_.text(record + marker, 4), &Block::label);
        record = after_record(record);
      }
      if (next == wanted.end()) {
        record = after_record(record);
      } else {
        record = after_block(record, **next);
        wanted.erase(next);
      }
    }
    if (!wanted.empty() && wanted.front() != &masses_) {
      throw BadInput(fmt::format("is truncated: it has no block of {}", wanted.front()->content));
    }
  }

  /// Finds the width of the values from the block's length, of which a marker holds only the low 32 bits.
  Index after_block(Index record, Block& block) {
    const Index length = length_at(record);
    for (const Index width : {4, 8}) {
      const Index needed = header.count * block.per_particle * width;
      if (needed % (Index{1} << 32) != length) continue;
      const Index end = record + needed + 2 * marker;
      if (end > bytes_.size()) {
        throw BadInput(fmt::format("is truncated: the {} of its {} particles end at byte {}, but it has {} bytes",
                                   block.content, header.count, end, bytes_.size()));
      }
      if (length_at(end - marker) != length) continue;
      block.offset = record + marker;
      block.width = width;
      return end;
    }
    throw BadInput(fmt::format("has a header that claims {} particles, which do not fit its block of {} ({} bytes)",
                               header.count, block.content, length));
  }

  template <typename Narrow, typename Wide>
  void read_block(const Block& block, Index first, std::vector<Wide>& values) {
    if (block.offset == 0) return;
    const Index offset = block.offset + first * block.per_particle * block.width;
    if (block.width == sizeof(Narrow)) {
      bytes_.read<Narrow>(offset, std::span(values));
    } else {
      bytes_.read<Wide>(offset, std::span(values));
    }
  }

  Bytes bytes_;
  bool labelled_ = false;
  double mass_ = 0;
  Block positions_{"POS ", "positions", 3};
  Block velocities_{"VEL ", "velocities", 3};
  Block ids_{"ID  ", "IDs"};
  Block masses_{"MASS", "masses"};
};

}  // namespace

std::unique_ptr<ParticlePart> open_gadget_binary(const std::filesystem::path& path, GadgetBlocks blocks) {
  return std::make_unique<GadgetBinary>(path, blocks);
}

}  // namespace lapse
