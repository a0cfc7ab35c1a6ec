// What an extension can do in a cycle. A kernel is a small object with a LAPSE_KERNEL call operator.
// All ranks must make the same calls, and all get the same results.
#pragma once

#include <stdexcept>

#include "lapse/detail/loops.hpp"

namespace lapse::extension {

/// In units of the box side.
struct Time {
  double a = 1;
  double hubble = 0;  ///< a' / a
  double tau = 0;     ///< conformal
  double dtau = 0;    ///< the coming step; 0 in the last cycle
  /// The scale factor so much conformal time later, for a time within the coming step or the one before.
  std::function<double(double)> a_after;
  double dtau_old = 0;  ///< the step before; 0 in the first cycle
  /// Whether add_sources() sees the metric of this time. A state can then take half of each step in either metric.
  bool metric_is_predicted = false;
};

class Step {
 public:
  /// For lapse alone.
  Step(detail::Meshes& meshes, Time time) : meshes_(meshes), time_(std::move(time)) {}

  [[nodiscard]] const Time& time() const { return time_; }

  /// Sets the field to `double kernel(const Node&)` at each node.
  template <class Kernel>
  void update(Field field, const Kernel& kernel) {
    update(std::array{field}, kernel);
  }
  /// The same for up to three fields, from a kernel that returns a std::array of doubles.
  template <std::size_t Count, class Kernel>
  void update(const std::array<Field, Count>& fields, const Kernel& kernel) {
    static_assert(Count <= detail::most_fields);
    detail::Layout layout = meshes_.layout();
    for (std::size_t i = 0; i < Count; ++i) layout.written[i] = declared(fields[i]).detail.nodes;
    meshes_.run(
        detail::node_loop<detail::Reduction::none>(layout, detail::Store<Kernel, Count, false>{fields, kernel}));
    meshes_.fill_ghosts(fields);
  }

  /// Of `double kernel(const Node&)` over the box.
  template <class Kernel>
  [[nodiscard]] double mean(const Kernel& kernel) {
    const detail::Layout layout = meshes_.layout();
    const double nodes = std::pow(static_cast<double>(layout.n), 3);
    return meshes_.run(detail::node_loop<detail::Reduction::sum>(layout, kernel)) / nodes;
  }
  /// The largest modulus of the same, which is infinite if any value is NaN.
  template <class Kernel>
  [[nodiscard]] double largest(const Kernel& kernel) {
    return meshes_.run(detail::node_loop<detail::Reduction::largest>(meshes_.layout(), kernel));
  }

  /// Replaces the Fourier coefficients c of up to three fields, a std::array of Complex, by `kernel(mode, c)`.
  /// The fields must stay real, so opposite modes must get conjugate results. A wave number of n/2 is its own
  /// opposite: take derivatives by Mode::difference, or leave those modes out.
  template <std::size_t Count, class Kernel>
  void transform(const std::array<Field, Count>& fields, const Kernel& kernel) {
    static_assert(Count <= detail::most_fields);
    for (const Field field : fields) declared(field);
    meshes_.transform(fields, detail::mode_loop<Count>(kernel));
  }
  /// Multiplies each mode by `factor(k)`, for k = 2 pi |waves| > 0, and removes the mean.
  /// `factor` runs on the host, so it may read a table.
  void filter(Field field, const std::function<double(double)>& factor) { meshes_.filter(declared(field), factor); }

  /// Sets the field to the comoving density of all particles, over today's critical density.
  void load_particle_density(Field field) { meshes_.load_particle_density(declared(field), time_.a); }

 private:
  static Field declared(Field field) {
    if (!field) throw std::logic_error("an extension uses a field that it has not declared");
    return field;
  }

  detail::Meshes& meshes_;
  Time time_;
};

/// Adds to the sources of the metric. All are comoving, so a^3 times the physical value, over today's critical density.
class Sources {
 public:
  /// For lapse alone.
  explicit Sources(detail::Meshes& meshes) : meshes_(meshes) {}

  /// `double kernel(const Node&)` gives -T^0_0 less the extension's background density.
  template <class Kernel>
  void add_density(const Kernel& kernel) {
    add<1>(detail::Source::density, kernel);
  }
  /// The kernel gives three values of a (rho + p) v_i, each on the link from the node along i.
  template <class Kernel>
  void add_momentum(const Kernel& kernel) {
    add<3>(detail::Source::momentum, kernel);
  }
  /// The kernel gives T^i_j as xx, xy, xz, yy, yz and zz: the diagonal on the node, and each other component at the
  /// centre of the face that i and j span from it.
  template <class Kernel>
  void add_stress(const Kernel& kernel) {
    add<5>(detail::Source::stress, detail::TraceFree<Kernel>{kernel});
  }

 private:
  template <std::size_t Count, class Kernel>
  void add(detail::Source source, const Kernel& kernel) {
    const std::vector<Field> fields = meshes_.source(source);
    if (fields.empty()) return;
    detail::Store<Kernel, Count, true> store{{}, kernel};
    for (std::size_t i = 0; i < Count; ++i) store.fields[i] = fields[i];
    meshes_.run(detail::node_loop<detail::Reduction::none>(meshes_.layout(), store));
  }

  detail::Meshes& meshes_;
};

}  // namespace lapse::extension
