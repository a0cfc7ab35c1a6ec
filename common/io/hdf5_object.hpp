// The HDF5 library, for one process and one thread at a time.
#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/core/types.hpp"

namespace lapse {

enum class Hdf5Type { float32, float64, int32, uint32, int64, uint64 };

/// A box within a dataset.
struct Hdf5Slab {
  std::vector<Index> start;
  std::vector<Index> count;
};

/// One field of a compound type.
struct Hdf5Member {
  std::string name;
  Hdf5Type type = Hdf5Type::float64;
  Index text_bytes = 0;  ///< if not 0, the field is a string of this length
};

/// An open file, group or dataset. Failures throw BadInput, to which the caller adds the path.
class Hdf5Object {
 public:
  static bool is_hdf5(const std::filesystem::path& path);
  static Hdf5Object open(const std::filesystem::path& path);
  /// Makes a file with the attributes that all of lapse's have, for data at the scale factor `a` in a box of `box_size`
  /// Mpc/h, and closes it after `fill`. Throws std::system_error with the path.
  static void create(const std::filesystem::path& path, double a, double box_size,
                     const std::function<void(Hdf5Object&)>& fill);

  Hdf5Object(Hdf5Object&& other) noexcept;
  ~Hdf5Object();

  [[nodiscard]] bool has(const std::string& child) const;
  [[nodiscard]] Hdf5Object at(const std::string& child) const;
  /// The values of an attribute, or none if it is absent.
  [[nodiscard]] std::vector<double> numbers(const std::string& attribute) const;
  [[nodiscard]] std::optional<double> number(const std::string& attribute) const;

  // Reading a dataset. The library converts the values.

  [[nodiscard]] std::vector<Index> shape() const;
  /// The length of an element that is an array, and else 1.
  [[nodiscard]] Index components() const;
  /// Throws if some of the data were never written or lie in other files: the library gives zeros for what it lacks.
  void require_written() const;
  /// Of a compound type, only `members` are read, in that order.
  void read(const Hdf5Slab& slab, std::span<double> values, const std::vector<std::string>& members = {}) const;
  void read(const Hdf5Slab& slab, std::span<Index> values, const std::vector<std::string>& members = {}) const;

  // Writing. Nothing carries a time stamp, so that equal runs give equal files.

  Hdf5Object add_group(const std::string& name);
  /// It is contiguous, and has its place in the file at once.
  Hdf5Object add_dataset(const std::string& name, Hdf5Type type, const std::vector<Index>& shape);
  /// The same for elements that are arrays of `components` values, unless that is 1.
  Hdf5Object add_array_dataset(const std::string& name, Hdf5Type type, Index components,
                               const std::vector<Index>& shape);
  /// The same for `count` records, whose members follow one another without padding.
  Hdf5Object add_record_dataset(const std::string& name, const std::vector<Hdf5Member>& members, Index count);
  /// One value makes a scalar.
  void add_attribute(const std::string& name, Hdf5Type type, const std::vector<double>& values);
  void add_attribute(const std::string& name, const std::string& text);
  /// All values of a dataset.
  void write(std::span<const double> values);
  void write(std::span<const Index> values);
  /// From bytes in the layout of the dataset's own type.
  void write(std::span<const std::byte> bytes);
  /// Where in the file the values of a dataset lie, if it has any.
  [[nodiscard]] Index offset() const;

 private:
  using Id = std::int64_t;

  /// Owns an identifier of any kind, such as a type or a list of properties.
  explicit Hdf5Object(Id id);
  static Hdf5Object new_space(const std::vector<Index>& shape);
  static Hdf5Object string_type(Index bytes);
  Hdf5Object add_dataset_of(Id type, const std::string& name, const std::vector<Index>& shape);
  static Hdf5Object creation_properties(Id kind);
  static Hdf5Object access_without_locks();

  [[nodiscard]] std::string name() const;
  [[nodiscard]] Hdf5Object element_of(Id scalar, const std::vector<std::string>& members) const;
  void read_as(const Hdf5Object& element, const Hdf5Slab& slab, std::span<std::byte> bytes) const;
  void put_attribute(const std::string& name, Id stored, const Hdf5Object& space, Id given, const void* data);

  Id id_;
};

}  // namespace lapse
