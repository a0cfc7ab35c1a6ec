#include "common/io/hdf5_frame.hpp"

#include <hdf5.h>

#include <cerrno>
#include <cstddef>
#include <string>
#include <system_error>
#include <utility>
#include <vector>

#include "common/core/version.hpp"

namespace lapse {
namespace {

struct Hdf5Failure : std::exception {
  int cause = errno;
};

/// The library signals failure by a negative result.
template <typename Result>
Result checked(Result result) {
  if (result < 0) throw Hdf5Failure();
  return result;
}

/// Owns an identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(Handle&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }
  /// As the destructor, but it reports what the closing failed to write.
  void close() { checked(H5Idec_ref(std::exchange(id_, H5I_INVALID_HID))); }

 private:
  hid_t id_;
};

/// Empty for a scalar.
using Shape = std::vector<hsize_t>;

Handle make_space(const Shape& shape) {
  return Handle(shape.empty() ? H5Screate(H5S_SCALAR)
                              : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
}

hid_t real_type(Precision precision) { return precision == Precision::float32 ? H5T_IEEE_F32LE : H5T_IEEE_F64LE; }

Handle string_type(std::size_t bytes) {
  Handle type(H5Tcopy(H5T_C_S1));
  checked(H5Tset_size(type, bytes));
  return type;
}

/// Without time stamps, so that equal runs give equal files.
Handle untimed(hid_t property_class) {
  Handle properties(H5Pcreate(property_class));
  checked(H5Pset_obj_track_times(properties, false));
  return properties;
}

void add_attribute(hid_t file, const char* name, hid_t type, const Shape& shape, hid_t memory_type, const void* data) {
  const Handle attribute(H5Acreate2(file, name, type, make_space(shape), H5P_DEFAULT, H5P_DEFAULT));
  checked(H5Awrite(attribute, memory_type, data));
}

/// One value makes a scalar. The library converts the values to `type`.
void add_numbers(hid_t file, const char* name, hid_t type, const std::vector<double>& values) {
  add_attribute(file, name, type, values.size() == 1 ? Shape{} : Shape{values.size()}, H5T_NATIVE_DOUBLE,
                values.data());
}

void add_text(hid_t file, const char* name, const std::string& text) {
  const Handle type = string_type(text.size() + 1);
  add_attribute(file, name, type, {}, type, text.c_str());
}

void add_label(hid_t file, const Hdf5Label& label) {
  add_numbers(file, "redshift", H5T_IEEE_F64LE, {1 / label.a - 1});
  add_numbers(file, "scale_factor", H5T_IEEE_F64LE, {label.a});
  add_numbers(file, "box_size_Mpc_h", H5T_IEEE_F64LE, {label.box_size});
  add_text(file, "units", label.units);
  add_text(file, "lapse_version", version());
}

void add_dataset(hid_t file, const char* name, hid_t type, const Shape& shape, hid_t memory_type, const void* data) {
  const Handle dataset(
      H5Dcreate2(file, name, type, make_space(shape), H5P_DEFAULT, untimed(H5P_DATASET_CREATE), H5P_DEFAULT));
  checked(H5Dwrite(dataset, memory_type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
}

Index add_gap(hid_t file, hid_t type, const Shape& shape) {
  const Handle properties = untimed(H5P_DATASET_CREATE);
  checked(H5Pset_layout(properties, H5D_CONTIGUOUS));
  checked(H5Pset_alloc_time(properties, H5D_ALLOC_TIME_EARLY));
  checked(H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER));
  const Handle dataset(H5Dcreate2(file, "data", type, make_space(shape), H5P_DEFAULT, properties, H5P_DEFAULT));
  return checked(static_cast<Index>(H5Dget_offset(dataset)));
}

/// `fill` takes the open file and returns the offset of the gap.
template <typename Fill>
Index create_frame(const std::filesystem::path& path, const Hdf5Label& label, const Fill& fill) {
  // The library's own clean-up at exit crashes on a file that it failed to close.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  errno = 0;
  try {
    // Cluster file systems often have no locks, and no reader knows this name yet.
    const Handle access(H5Pcreate(H5P_FILE_ACCESS));
    checked(H5Pset_file_locking(access, false, true));
    Handle file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, untimed(H5P_FILE_CREATE), access));
    add_label(file, label);
    const Index offset = fill(file);
    file.close();
    return offset;
  } catch (const Hdf5Failure& failure) {
    const int cause = failure.cause != 0 ? failure.cause : EIO;
    throw std::system_error(cause, std::generic_category(), "cannot write " + path.string());
  }
}

Handle particle_type(hid_t real) {
  const std::size_t real_size = H5Tget_size(real);
  Handle type(H5Tcreate(H5T_COMPOUND, sizeof(Index) + 6 * real_size));
  checked(H5Tinsert(type, "ID", 0, H5T_STD_I64LE));
  std::size_t offset = sizeof(Index);
  for (const char* name : {"positionX", "positionY", "positionZ", "velocityX", "velocityY", "velocityZ"}) {
    checked(H5Tinsert(type, name, offset, real));
    offset += real_size;
  }
  return type;
}

void add_particle_info(hid_t file, double particle_mass, bool relativistic) {
  struct Info {
    double mass = 0;
    std::int32_t relativistic = 0;
    std::int32_t type_name_size = 11;
    char type_name[64] = "part_simple";
  };
  const Handle type(H5Tcreate(H5T_COMPOUND, sizeof(Info)));
  checked(H5Tinsert(type, "mass", offsetof(Info, mass), H5T_NATIVE_DOUBLE));
  checked(H5Tinsert(type, "relativistic", offsetof(Info, relativistic), H5T_NATIVE_INT32));
  checked(H5Tinsert(type, "type_name_size", offsetof(Info, type_name_size), H5T_NATIVE_INT32));
  checked(H5Tinsert(type, "type_name", offsetof(Info, type_name), string_type(sizeof(Info::type_name))));
  const Info info{.mass = particle_mass, .relativistic = relativistic ? 1 : 0};
  add_dataset(file, "part_info", type, {1}, type, &info);
}

/// The layout of a run on one process, which gevolution can read on any number.
void add_single_block(hid_t file, hid_t real, Index count, Index n) {
  const Triple corner{0, 0, 0};
  const Triple extent{1, 1, 1};
  add_dataset(file, "numParts", H5T_STD_I64LE, {1}, H5T_NATIVE_INT64, &count);
  add_dataset(file, "localBoxOffset", real, {1, 3}, H5T_NATIVE_DOUBLE, corner.data());
  add_dataset(file, "localBoxSize", real, {1, 3}, H5T_NATIVE_DOUBLE, extent.data());
  for (const char* name : {"fileNumber", "numProcPerFile", "world_size"}) add_numbers(file, name, H5T_STD_I32LE, {1});
  add_numbers(file, "grid_size", H5T_STD_I32LE, {1, 1});
  add_numbers(file, "latSize", H5T_STD_I32LE, std::vector<double>(3, static_cast<double>(n)));
  add_numbers(file, "boxSize", real, {1, 1, 1});
  add_numbers(file, "fileBoxSize", real, {1});
  add_numbers(file, "fileBoxOffset", real, {0});
}

}  // namespace

Index create_field_frame(const std::filesystem::path& path, const Hdf5Label& label, Index side, int components) {
  return create_frame(path, label, [&](hid_t file) {
    const hid_t real = real_type(label.precision);
    const auto length = static_cast<hsize_t>(components);
    const Handle element(components == 1 ? H5Tcopy(real) : H5Tarray_create2(real, 1, &length));
    return add_gap(file, element, Shape(3, static_cast<hsize_t>(side)));
  });
}

Index create_particle_frame(const std::filesystem::path& path, const Hdf5Label& label, Index count,
                            double particle_mass, Index n, bool relativistic) {
  return create_frame(path, label, [&](hid_t file) {
    const hid_t real = real_type(label.precision);
    add_particle_info(file, particle_mass, relativistic);
    add_single_block(file, real, count, n);
    return add_gap(file, particle_type(real), {static_cast<hsize_t>(count)});
  });
}

}  // namespace lapse
