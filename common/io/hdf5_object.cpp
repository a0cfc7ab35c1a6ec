#include "common/io/hdf5_object.hpp"

#include <fmt/format.h>
#include <hdf5.h>

#include <cerrno>
#include <stdexcept>
#include <system_error>
#include <utility>

#include "common/core/errors.hpp"
#include "common/core/version.hpp"

namespace lapse {
namespace {

static_assert(std::is_same_v<hid_t, std::int64_t>);

void prepare_library() {
  H5dont_atexit();  // its clean-up crashes on a file that it failed to close
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

/// The first line of the library's innermost complaint.
std::string last_complaint() {
  std::string text;
  const auto keep_first = [](unsigned depth, const H5E_error2_t* error, void* kept) {
    if (depth == 0) *static_cast<std::string*>(kept) = error->desc;
    return herr_t{0};
  };
  H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, keep_first, &text);
  return text.substr(0, text.find('\n'));
}

template <typename Result>
Result must(Result result) {
  if (result >= 0) return result;
  throw BadInput(fmt::format("cannot be read (HDF5 says: {})", last_complaint()));
}

std::vector<hsize_t> sizes(const std::vector<Index>& values) { return {values.begin(), values.end()}; }

hid_t stored_type(Hdf5Type type) {
  const std::array types{H5T_IEEE_F32LE, H5T_IEEE_F64LE, H5T_STD_I32LE, H5T_STD_U32LE, H5T_STD_I64LE, H5T_STD_U64LE};
  return types[static_cast<int>(type)];
}

}  // namespace

Hdf5Object::Hdf5Object(Id id) : id_(must(id)) {}

Hdf5Object::Hdf5Object(Hdf5Object&& other) noexcept : id_(std::exchange(other.id_, H5I_INVALID_HID)) {}

Hdf5Object::~Hdf5Object() {
  if (id_ != H5I_INVALID_HID) H5Idec_ref(id_);
}

Hdf5Object Hdf5Object::new_space(const std::vector<Index>& shape) {
  return Hdf5Object(H5Screate_simple(static_cast<int>(shape.size()), sizes(shape).data(), nullptr));
}

Hdf5Object Hdf5Object::string_type(Index bytes) {
  Hdf5Object type(H5Tcopy(H5T_C_S1));
  must(H5Tset_size(type.id_, bytes));
  return type;
}

Hdf5Object Hdf5Object::creation_properties(Id kind) {
  Hdf5Object properties(H5Pcreate(kind));
  must(H5Pset_obj_track_times(properties.id_, false));
  return properties;
}

// Cluster file systems often have none.
Hdf5Object Hdf5Object::access_without_locks() {
  Hdf5Object properties(H5Pcreate(H5P_FILE_ACCESS));
  must(H5Pset_file_locking(properties.id_, false, true));
  return properties;
}

bool Hdf5Object::is_hdf5(const std::filesystem::path& path) {
  prepare_library();
  return H5Fis_hdf5(path.c_str()) > 0;
}

Hdf5Object Hdf5Object::open(const std::filesystem::path& path) {
  prepare_library();
  return Hdf5Object(H5Fopen(path.c_str(), H5F_ACC_RDONLY, access_without_locks().id_));
}

void Hdf5Object::create(const std::filesystem::path& path, double a, double box_size,
                        const std::function<void(Hdf5Object&)>& fill) {
  prepare_library();
  errno = 0;
  try {
    Hdf5Object file(
        H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation_properties(H5P_FILE_CREATE).id_, access_without_locks().id_));
    file.add_attribute("redshift", Hdf5Type::float64, {1 / a - 1});
    file.add_attribute("scale_factor", Hdf5Type::float64, {a});
    file.add_attribute("box_size_Mpc_h", Hdf5Type::float64, {box_size});
    file.add_attribute("lapse_version", version());
    fill(file);
    must(H5Fclose(std::exchange(file.id_, H5I_INVALID_HID)));
  } catch (const BadInput&) {
    const int cause = errno != 0 ? errno : EIO;
    throw std::system_error(cause, std::generic_category(), "cannot write " + path.string());
  }
}

std::string Hdf5Object::name() const {
  std::array<char, 256> text{};
  must(H5Iget_name(id_, text.data(), text.size()));
  return text.data();
}

bool Hdf5Object::has(const std::string& child) const { return must(H5Lexists(id_, child.c_str(), H5P_DEFAULT)) > 0; }

Hdf5Object Hdf5Object::at(const std::string& child) const {
  if (!has(child)) throw BadInput(fmt::format("has no '{}' in {}", child, name()));
  return Hdf5Object(H5Oopen(id_, child.c_str(), H5P_DEFAULT));
}

std::vector<double> Hdf5Object::numbers(const std::string& attribute) const {
  if (must(H5Aexists(id_, attribute.c_str())) == 0) return {};
  const Hdf5Object opened(H5Aopen(id_, attribute.c_str(), H5P_DEFAULT));
  const Hdf5Object space(H5Aget_space(opened.id_));
  std::vector<double> values(must(H5Sget_simple_extent_npoints(space.id_)));
  if (!values.empty() && H5Aread(opened.id_, H5T_NATIVE_DOUBLE, values.data()) < 0) {
    throw BadInput(fmt::format("has an attribute '{}' in {} that is not a number", attribute, name()));
  }
  return values;
}

std::optional<double> Hdf5Object::number(const std::string& attribute) const {
  const std::vector<double> values = numbers(attribute);
  return values.empty() ? std::nullopt : std::optional(values.front());
}

std::vector<Index> Hdf5Object::shape() const {
  const Hdf5Object space(H5Dget_space(id_));
  std::array<hsize_t, H5S_MAX_RANK> extent{};
  const int rank = must(H5Sget_simple_extent_dims(space.id_, extent.data(), nullptr));
  return {extent.begin(), extent.begin() + rank};
}

Index Hdf5Object::components() const {
  const Hdf5Object type(H5Dget_type(id_));
  if (H5Tget_class(type.id_) != H5T_ARRAY) return 1;
  const Hdf5Object base(H5Tget_super(type.id_));
  return static_cast<Index>(H5Tget_size(type.id_) / H5Tget_size(base.id_));
}

void Hdf5Object::require_written() const {
  const Hdf5Object properties(H5Dget_create_plist(id_));
  const H5D_layout_t layout = H5Pget_layout(properties.id_);
  if (layout == H5D_VIRTUAL) {
    throw BadInput(fmt::format("has a virtual dataset {}; name one of the files that it points to", name()));
  }
  bool written = layout != H5D_CONTIGUOUS || H5Dget_storage_size(id_) > 0;
  if (layout == H5D_CHUNKED) {
    std::array<hsize_t, H5S_MAX_RANK> chunk{};
    must(H5Pget_chunk(properties.id_, H5S_MAX_RANK, chunk.data()));
    const std::vector<hsize_t> extent = sizes(shape());
    hsize_t needed = 1;
    for (std::size_t i = 0; i < extent.size(); ++i) needed *= (extent[i] + chunk[i] - 1) / chunk[i];
    hsize_t present = 0;
    must(H5Dget_num_chunks(id_, Hdf5Object(H5Dget_space(id_)).id_, &present));
    written = present >= needed;
  }
  if (!written) throw BadInput(fmt::format("is unfinished: some or all of {} was never written", name()));
}

Hdf5Object Hdf5Object::element_of(Id scalar, const std::vector<std::string>& members) const {
  if (members.empty()) {
    const auto length = static_cast<hsize_t>(components());
    const bool is_array = H5Tget_class(Hdf5Object(H5Dget_type(id_)).id_) == H5T_ARRAY;
    return Hdf5Object(is_array ? H5Tarray_create2(scalar, 1, &length) : H5Tcopy(scalar));
  }
  const Hdf5Object stored(H5Dget_type(id_));
  const std::size_t size = H5Tget_size(scalar);
  Hdf5Object element(H5Tcreate(H5T_COMPOUND, members.size() * size));
  for (std::size_t i = 0; i < members.size(); ++i) {
    // The library would pass over a missing member in silence.
    if (H5Tget_member_index(stored.id_, members[i].c_str()) < 0) {
      throw BadInput(fmt::format("has no '{}' in {}", members[i], name()));
    }
    must(H5Tinsert(element.id_, members[i].c_str(), i * size, scalar));
  }
  return element;
}

void Hdf5Object::read_as(const Hdf5Object& element, const Hdf5Slab& slab, std::span<std::byte> bytes) const {
  const Hdf5Object memory = new_space(slab.count);
  const auto elements = static_cast<std::size_t>(H5Sget_simple_extent_npoints(memory.id_));
  if (shape().size() != slab.count.size() || elements * H5Tget_size(element.id_) != bytes.size()) {
    throw BadInput(fmt::format("has a dataset {} of the wrong shape", name()));
  }
  const Hdf5Object space(H5Dget_space(id_));
  must(H5Sselect_hyperslab(space.id_, H5S_SELECT_SET, sizes(slab.start).data(), nullptr, sizes(slab.count).data(),
                           nullptr));
  must(H5Dread(id_, element.id_, memory.id_, space.id_, H5P_DEFAULT, bytes.data()));
}

void Hdf5Object::read(const Hdf5Slab& slab, std::span<double> values, const std::vector<std::string>& members) const {
  read_as(element_of(H5T_NATIVE_DOUBLE, members), slab, std::as_writable_bytes(values));
}

void Hdf5Object::read(const Hdf5Slab& slab, std::span<Index> values, const std::vector<std::string>& members) const {
  read_as(element_of(H5T_NATIVE_INT64, members), slab, std::as_writable_bytes(values));
}

// NOLINTBEGIN(readability-make-member-function-const): these change the file

Hdf5Object Hdf5Object::add_group(const std::string& name) {
  return Hdf5Object(H5Gcreate2(id_, name.c_str(), H5P_DEFAULT, creation_properties(H5P_GROUP_CREATE).id_, H5P_DEFAULT));
}

Hdf5Object Hdf5Object::add_dataset(const std::string& name, Hdf5Type type, const std::vector<Index>& shape) {
  return add_dataset_of(stored_type(type), name, shape);
}

Hdf5Object Hdf5Object::add_array_dataset(const std::string& name, Hdf5Type type, Index components,
                                         const std::vector<Index>& shape) {
  if (components == 1) return add_dataset(name, type, shape);
  return add_dataset_of(Hdf5Object(H5Tarray_create2(stored_type(type), 1, sizes({components}).data())).id_, name,
                        shape);
}

Hdf5Object Hdf5Object::add_record_dataset(const std::string& name, const std::vector<Hdf5Member>& members,
                                          Index count) {
  const Hdf5Object record(H5Tcreate(H5T_COMPOUND, 1));
  std::size_t size = 0;
  for (const Hdf5Member& member : members) {
    const Hdf5Object type =
        member.text_bytes > 0 ? string_type(member.text_bytes) : Hdf5Object(H5Tcopy(stored_type(member.type)));
    const std::size_t offset = std::exchange(size, size + H5Tget_size(type.id_));
    must(H5Tset_size(record.id_, size));
    must(H5Tinsert(record.id_, member.name.c_str(), offset, type.id_));
  }
  return add_dataset_of(record.id_, name, {count});
}

Hdf5Object Hdf5Object::add_dataset_of(Id type, const std::string& name, const std::vector<Index>& shape) {
  const Hdf5Object properties = creation_properties(H5P_DATASET_CREATE);
  must(H5Pset_alloc_time(properties.id_, H5D_ALLOC_TIME_EARLY));
  must(H5Pset_fill_time(properties.id_, H5D_FILL_TIME_NEVER));
  return Hdf5Object(
      H5Dcreate2(id_, name.c_str(), type, new_space(shape).id_, H5P_DEFAULT, properties.id_, H5P_DEFAULT));
}

void Hdf5Object::put_attribute(const std::string& name, Id stored, const Hdf5Object& space, Id given,
                               const void* data) {
  const Hdf5Object attribute(H5Acreate2(id_, name.c_str(), stored, space.id_, H5P_DEFAULT, H5P_DEFAULT));
  must(H5Awrite(attribute.id_, given, data));
}

void Hdf5Object::add_attribute(const std::string& name, Hdf5Type type, const std::vector<double>& values) {
  const Hdf5Object space = values.size() == 1 ? Hdf5Object(H5Screate(H5S_SCALAR)) : new_space({std::ssize(values)});
  put_attribute(name, stored_type(type), space, H5T_NATIVE_DOUBLE, values.data());
}

void Hdf5Object::add_attribute(const std::string& name, const std::string& text) {
  const Hdf5Object type = string_type(std::ssize(text) + 1);
  put_attribute(name, type.id_, Hdf5Object(H5Screate(H5S_SCALAR)), type.id_, text.c_str());
}

// The flush reports a full disk, which the destructor could not.
void Hdf5Object::write(std::span<const double> values) {
  if (!values.empty()) must(H5Dwrite(id_, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  must(H5Dflush(id_));
}

void Hdf5Object::write(std::span<const Index> values) {
  if (!values.empty()) must(H5Dwrite(id_, H5T_NATIVE_INT64, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  must(H5Dflush(id_));
}

void Hdf5Object::write(std::span<const std::byte> bytes) {
  must(H5Dwrite(id_, Hdf5Object(H5Dget_type(id_)).id_, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()));
  must(H5Dflush(id_));
}

// NOLINTEND(readability-make-member-function-const)

Index Hdf5Object::offset() const { return must(static_cast<Index>(H5Dget_offset(id_))); }

}  // namespace lapse
