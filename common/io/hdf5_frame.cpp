#include "common/io/hdf5_frame.hpp"

#include "common/io/hdf5_object.hpp"

namespace lapse {
namespace {

Hdf5Type real_type(Precision precision) {
  return precision == Precision::float32 ? Hdf5Type::float32 : Hdf5Type::float64;
}

/// `add_data` returns the offset of /data.
Index create_frame(const std::filesystem::path& path, const Hdf5Label& label,
                   const std::function<Index(Hdf5Object&)>& add_data) {
  Index offset = 0;
  Hdf5Object::create(path, label.a, label.box_size, [&](Hdf5Object& file) {
    file.add_attribute("units", label.units);
    if (label.momentum_lag) file.add_attribute("momentum_lag", Hdf5Type::float64, {*label.momentum_lag});
    offset = add_data(file);
  });
  return offset;
}

void add_particle_info(Hdf5Object& file, double particle_mass, bool relativistic) {
  using enum Hdf5Type;
  struct Info {
    double mass = 0;
    std::int32_t relativistic = 0;
    std::int32_t type_name_size = 11;
    char type_name[64] = "part_simple";
  };
  const Info info{.mass = particle_mass, .relativistic = relativistic ? 1 : 0};
  const std::vector<Hdf5Member> members{{"mass", float64},
                                        {"relativistic", int32},
                                        {"type_name_size", int32},
                                        {.name = "type_name", .text_bytes = sizeof info.type_name}};
  file.add_record_dataset("part_info", members, 1).write(std::as_bytes(std::span(&info, 1)));
}

/// The layout of a run on one process, which gevolution can read on any number.
void add_single_block(Hdf5Object& file, Hdf5Type real, Index count, Index n) {
  using enum Hdf5Type;
  file.add_dataset("numParts", int64, {1}).write(std::array{count});
  file.add_dataset("localBoxOffset", real, {1, 3}).write(Triple{0, 0, 0});
  file.add_dataset("localBoxSize", real, {1, 3}).write(Triple{1, 1, 1});
  for (const char* name : {"fileNumber", "numProcPerFile", "world_size"}) file.add_attribute(name, int32, {1});
  file.add_attribute("grid_size", int32, {1, 1});
  file.add_attribute("latSize", int32, std::vector<double>(3, static_cast<double>(n)));
  file.add_attribute("boxSize", real, {1, 1, 1});
  file.add_attribute("fileBoxSize", real, {1});
  file.add_attribute("fileBoxOffset", real, {0});
}

}  // namespace

Index create_field_frame(const std::filesystem::path& path, const Hdf5Label& label, Index side, int components) {
  return create_frame(path, label, [&](Hdf5Object& file) {
    return file.add_array_dataset("data", real_type(label.precision), components, {side, side, side}).offset();
  });
}

Index create_particle_frame(const std::filesystem::path& path, const Hdf5Label& label, Index count,
                            double particle_mass, Index n, bool relativistic) {
  return create_frame(path, label, [&](Hdf5Object& file) {
    const Hdf5Type real = real_type(label.precision);
    add_particle_info(file, particle_mass, relativistic);
    add_single_block(file, real, count, n);
    std::vector<Hdf5Member> members{{"ID", Hdf5Type::int64}};
    for (const char* name : {"positionX", "positionY", "positionZ", "velocityX", "velocityY", "velocityZ"}) {
      members.push_back({name, real});
    }
    return file.add_record_dataset("data", members, count).offset();
  });
}

}  // namespace lapse
