// What a back end does for an extension. A kernel reaches it as a loop that is compiled already, so that lapse itself
// need not be compiled again for each extension.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "lapse/site.hpp"

namespace lapse::extension::detail {

enum class Reduction { none, sum, largest };
enum class Source { density, momentum, stress };

/// Where a loop is queued on a CUDA device.
struct Launch {
  static constexpr int block_threads = 128;
  int device = 0;
  void* stream = nullptr;
  Index blocks = 0;
  double* total = nullptr;  ///< on the device, and 0; null if there is no reduction
};

/// The loops for a device return CUDA's status. They are empty unless nvcc compiled them.
struct NodeLoop {
  Reduction reduction = Reduction::none;
  std::function<double(Index plane)> on_host;
  std::function<int(const Launch&)> on_device;
};

/// The coefficients of some fields, as arrays [extent 0][extent 1][extent 2] of complex numbers.
struct ModeBlock {
  bool single = false;
  Index n = 0;
  std::array<void*, most_fields> modes{};
  std::array<Index, 3> extents{};
  std::array<Index, 3> begin{};  ///< the first places along x, y and z
  std::array<int, 3> runs_as{};  ///< for x, y and z, which index of the arrays runs along it
};

struct ModeLoop {
  std::function<void(const ModeBlock&)> on_host;
  std::function<int(const ModeBlock&, const Launch&)> on_device;
};

/// All calls are collective, and all but run() leave fields with their ghost cells.
class Meshes {
 public:
  virtual ~Meshes() = default;
  /// Good until the metric changes.
  [[nodiscard]] virtual Layout layout() = 0;
  /// Returns the reduction over the box.
  virtual double run(const NodeLoop& loop) = 0;
  virtual void fill_ghosts(std::span<const Field> fields) = 0;
  virtual void transform(std::span<const Field> fields, const ModeLoop& loop) = 0;
  virtual void filter(Field field, const std::function<double(double)>& factor) = 0;
  virtual void load_particle_density(Field field, double a) = 0;
  /// One, three or five fields, the last as xx - zz, xy, xz, yy - zz and yz. None if the run has no use for them.
  [[nodiscard]] virtual std::vector<Field> source(Source source) = 0;
};

}  // namespace lapse::extension::detail
