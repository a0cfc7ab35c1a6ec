#include "common/io/field_file.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "common/core/errors.hpp"
#include "common/core/together.hpp"
#include "common/io/hdf5_object.hpp"

namespace lapse {
namespace {

/// Older versions of gevolution's field library call it "field".
Hdf5Object dataset_of(const InputFile& file) {
  const Hdf5Object root = Hdf5Object::open(file.path);
  return root.at(!root.has("data") && root.has("field") ? "field" : "data");
}

/// The values of one component in a rod, with x varying fastest.
class RodValues {
 public:
  RodValues(const Hdf5Object& dataset, const Rod& rod, Index component, double factor)
      : rod_(rod), n_(dataset.shape().back()), rows_(rod.y_end - rod.y_begin) {
    if (rows_ <= 0 || rod.z_end <= rod.z_begin) return;
    const Index components = dataset.components();
    std::vector<double> plane(rows_ * n_ * components);
    values_.reserve((rod.z_end - rod.z_begin) * rows_ * n_);
    for (Index z = rod.z_begin; z < rod.z_end; ++z) {
      dataset.read({{z, rod.y_begin, 0}, {1, rows_, n_}}, plane);
      for (Index node = 0; node < rows_ * n_; ++node) {
        const double value = plane[node * components + component];
        if (!std::isfinite(value)) {
          throw BadInput(fmt::format("has the value {}, which is not finite, at [z][y][x] = [{}][{}][{}]", value, z,
                                     rod.y_begin + node / n_, node % n_));
        }
        values_.push_back(factor * value);
      }
    }
  }

  [[nodiscard]] double at(Index x, Index y, Index z) const {
    return values_[((z - rod_.z_begin) * rows_ + y - rod_.y_begin) * n_ + x];
  }

 private:
  Rod rod_;
  Index n_;
  Index rows_;
  std::vector<double> values_;
};

}  // namespace

void check_field_file(const InputFile& file, Index n, Index components, Findings& findings) {
  try {
    const Hdf5Object dataset = dataset_of(file);
    if (const std::vector<Index> shape = dataset.shape(); shape != std::vector<Index>(3, n)) {
      std::string text;
      for (const Index side : shape) text += fmt::format("{}{}", text.empty() ? "" : ", ", side);
      throw BadInput(fmt::format("has the shape ({0}), but Ngrid = {1} needs ({1}, {1}, {1})", text, n));
    }
    if (dataset.components() != components) {
      throw BadInput(
          fmt::format("has {} component(s) at each node, but this field has {}", dataset.components(), components));
    }
    dataset.require_written();
  } catch (const BadInput& bad) {
    findings.error(place_of(file), bad.what());
  }
}

NodeValues read_field_file(const InputFile& file, const Backend& backend, Index component, double factor) {
  std::shared_ptr<const RodValues> values;
  together(backend.team(), [&] {
    try {
      values = std::make_shared<RodValues>(dataset_of(file), backend.rod(), component, factor);
    } catch (const BadInput& bad) {
      throw InputError(fmt::format("{}: {}", place_of(file).text(), bad.what()));
    }
  });
  return [values](Index x, Index y, Index z) { return values->at(x, y, z); };
}

}  // namespace lapse
