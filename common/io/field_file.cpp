#include "common/io/field_file.hpp"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "common/core/collective_try.hpp"
#include "common/core/errors.hpp"
#include "common/io/hdf5_object.hpp"

namespace lapse {
namespace {

/// Older versions of gevolution's field library call it "field".
Hdf5Object dataset_of(const InputFile& file) {
  const Hdf5Object root = Hdf5Object::open(file.path);
  return root.at(!root.has("data") && root.has("field") ? "field" : "data");
}

/// The values of one component in a subdomain, with x varying fastest.
class SubdomainValues {
 public:
  SubdomainValues(const Hdf5Object& dataset, const Subdomain& subdomain, Index component, double factor)
      : subdomain_(subdomain), n_(dataset.shape().back()), rows_(subdomain.y_end - subdomain.y_begin) {
    if (rows_ <= 0 || subdomain.z_end <= subdomain.z_begin) return;
    const Index components = dataset.components();
    std::vector<double> plane(rows_ * n_ * components);
    values_.reserve((subdomain.z_end - subdomain.z_begin) * rows_ * n_);
    for (Index z = subdomain.z_begin; z < subdomain.z_end; ++z) {
      dataset.read({{z, subdomain.y_begin, 0}, {1, rows_, n_}}, plane);
      for (Index node = 0; node < rows_ * n_; ++node) {
        const double value = plane[node * components + component];
        if (!std::isfinite(value)) {
          throw BadInput(fmt::format("has the value {}, which is not finite, at [z][y][x] = [{}][{}][{}]", value, z,
                                     subdomain.y_begin + node / n_, node % n_));
        }
        values_.push_back(factor * value);
      }
    }
  }

  [[nodiscard]] double at(Index x, Index y, Index z) const {
    return values_[((z - subdomain_.z_begin) * rows_ + y - subdomain_.y_begin) * n_ + x];
  }

 private:
  Subdomain subdomain_;
  Index n_;
  Index rows_;
  std::vector<double> values_;
};

}  // namespace

void check_field_file(const InputFile& file, Index n, Index components, Diagnostics& diagnostics) {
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
    diagnostics.error(location_of(file), bad.what());
  }
}

NodeValues read_field_file(const InputFile& file, const BackendRole& backend, Index component, double factor) {
  std::shared_ptr<const SubdomainValues> values;
  collective_try(backend.comm(), [&] {
    try {
      values = std::make_shared<SubdomainValues>(dataset_of(file), backend.subdomain(), component, factor);
    } catch (const BadInput& bad) {
      throw InputError(fmt::format("{}: {}", location_of(file).text(), bad.what()));
    }
  });
  return [values](Index x, Index y, Index z) { return values->at(x, y, z); };
}

}  // namespace lapse
