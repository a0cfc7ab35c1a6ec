#include "analysis/sky/rays.hpp"

#include <cmath>

#include "common/core/progress.hpp"

namespace lapse::analysis {
namespace {

Matrix product(const Matrix& a, const Matrix& b) {
  const auto row = [&](const Pair& r) {
    return Pair{r[0] * b[0][0] + r[1] * b[1][0], r[0] * b[0][1] + r[1] * b[1][1]};
  };
  return {row(a[0]), row(a[1])};
}

void add(Pair& sum, double factor, const Pair& term) {
  sum[0] += factor * term[0];
  sum[1] += factor * term[1];
}

void add(Matrix& sum, double factor, const Matrix& term) {
  add(sum[0], factor, term[0]);
  add(sum[1], factor, term[1]);
}

/// Pairs and matrices are in a basis that moves with the ray by parallel transport on the unit sphere.
class Ray {
 public:
  Ray() = default;
  explicit Ray(const Frame& observed) : direction_(observed.radial), axis_(observed.theta) {}

  [[nodiscard]] LocalMetric look(const ShellMetric& metric) const { return metric.at(direction_, axes()); }

  void leave_observer(const LocalMetric& local) { shift_ = local.psi; }
  void note_stray(double angle) { stray_ = std::max(stray_, angle); }

  /// Free flight, where `lever` is the integral of dr / r^2.
  void drift(double lever) {
    add(jacobi_, lever, spread_);
    move(lever, momentum_);
    delay_ += lever * (momentum_[0] * momentum_[0] + momentum_[1] * momentum_[1]) / 2;
  }

  /// What the potential does over a radial distance `width`.
  void kick(double width, const LocalMetric& local) {
    add(momentum_, -width, local.gradient);
    add(spread_, -width, product(local.hessian, jacobi_));
    const double potential = local.phi + local.psi - local.b_radial;
    delay_ -= width * potential * (1 - potential / 2);
    shift_ -= width * local.rate;
  }

  /// B carries the ray sideways. `lever` is the integral of dr / r.
  void drag(double lever, const LocalMetric& local) {
    add(jacobi_, -lever, product(local.b_gradient, jacobi_));
    move(-lever, local.b);
  }

  [[nodiscard]] Crossing crossing(const Frame& observed, const LocalMetric& local, double radius, double hubble) const {
    return {.observed = observed,
            .deflection = direction_ - observed.radial,
            .tilt = tangent(momentum_) * (radius > 0 ? 1 / radius : 0),
            .distortion = {Pair{jacobi_[0][0] - 1, jacobi_[0][1]}, Pair{jacobi_[1][0], jacobi_[1][1] - 1}},
            .shift = shift_ - local.psi + hubble * delay_,
            .stretch = -local.phi - hubble * delay_,
            .phi = local.phi,
            .b_radial = local.b_radial,
            .stray = stray_};
  }

 private:
  [[nodiscard]] std::array<vec3, 2> axes() const { return {axis_, crossprod(direction_, axis_)}; }
  [[nodiscard]] vec3 tangent(const Pair& pair) const { return axis_ * pair[0] + axes()[1] * pair[1]; }

  void move(double factor, const Pair& pair) {
    const vec3 next = (direction_ + tangent(pair) * factor).Norm();
    axis_ -= (direction_ + next) * (dotprod(axis_, next) / (1 + dotprod(direction_, next)));
    direction_ = next;
  }

  vec3 direction_{0, 0, 1};  // of the ray's position
  vec3 axis_{1, 0, 0};
  Pair momentum_{};                        // conjugate to the angles, over the energy
  Matrix jacobi_{Pair{1, 0}, Pair{0, 1}};  // the derivative of the position's angles by the observed ones
  Matrix spread_{};                        // the same of the momentum
  double delay_ = 0;                       // how much earlier the ray is here than an unperturbed one
  double shift_ = 0;                       // psi at the observer, and the integrated change of ln(energy)
  double stray_ = -1;
};

/// A leapfrog in the radius, with the kicks on the shells.
class Bundle {
 public:
  Bundle(const PastCone& past, const Cap& cap, const Communicator& comm)
      : past_(past), cap_(cap), comm_(comm), metric_(past.observer(), comm), rays_(cap.pixels()) {
    cap.for_each_pixel(comm, [&](Index ring, Index i, Index pixel) { rays_[pixel] = Ray(cap.rings()[ring].frame(i)); });
  }

  /// The shells must come in order. `records` is filled unless it is empty.
  void cross(Index number, Record (*keep)(const Crossing&), std::span<Record> records) {
    const MapShell& shell = past_.shells[number];
    metric_.load(shell);
    const double radius = shell.radius;
    const double before = past_.shells[std::max<Index>(number - 1, 0)].radius;
    const double after = past_.shells[std::min(number + 1, std::ssize(past_.shells) - 1)].radius;
    const double hubble = past_.timeline.hubble(radius);
    const double rim = std::acos(shell.cos_opening);

    cap_.for_each_pixel(comm_, [&](Index ring, Index i, Index pixel) {
      Ray& ray = rays_[pixel];
      if (before > 0) ray.drift(1 / before - 1 / radius);
      const LocalMetric local = ray.look(metric_);
      if (number == 0) ray.leave_observer(local);
      if (shell.cos_opening > -1) ray.note_stray(local.theta - rim);
      ray.kick((radius - before) / 2, local);
      // Drift and drag diverge at the vertex, but their sum does not. The first interval takes its value at the end.
      if (number == 1) ray.drift(1 / radius);
      if (metric_.has_b() && radius > 0) ray.drag(number == 1 ? 1 : (radius - before) / (2 * radius), local);
      if (!records.empty()) records[pixel] = keep(ray.crossing(cap_.rings()[ring].frame(i), local, radius, hubble));
      if (metric_.has_b() && radius > 0) ray.drag((after - radius) / (2 * radius), local);
      ray.kick((after - radius) / 2, local);
    });
  }

 private:
  const PastCone& past_;
  const Cap& cap_;
  const Communicator& comm_;
  ShellMetric metric_;
  std::vector<Ray> rays_;
};

}  // namespace

void cover(std::vector<RayPass>& sweeps, Index shell, Index nside, Index pixels) {
  if (sweeps.empty() || !sweeps.back().cap.is(nside, pixels)) sweeps.push_back({Cap(nside, pixels), shell});
  sweeps.back().last = shell;
}

void trace(const PastCone& past, std::span<const RayPass> sweeps, const ToolCall& call, const std::string& task,
           Record (*keep)(const Crossing&), const std::function<void(const Interval&)>& report) {
  const auto work = [&](const RayPass& sweep, Index shell) { return sweep.cap.pixels() + past.shells[shell].pixels; };
  Index total = 0;
  for (const RayPass& sweep : sweeps) {
    for (Index shell = 0; shell <= sweep.last; ++shell) total += work(sweep, shell);
  }
  ProgressBar bar(call.log, task, total);
  for (const RayPass& sweep : sweeps) {
    Bundle bundle(past, sweep.cap, call.comm);
    std::vector<Record> inner;
    std::vector<Record> outer;
    for (Index shell = 0; shell <= sweep.last; ++shell) {
      std::swap(inner, outer);
      if (shell >= sweep.first - 1) outer.resize(sweep.cap.pixels());
      bundle.cross(shell, keep, outer);
      if (shell >= sweep.first) report({sweep.cap, shell, inner, outer});
      bar.advance(work(sweep, shell));
    }
  }
}

Record between(const PastCone& past, Index shell, double radius, const Record& inner, const Record& outer) {
  const double from = past.shells[shell - 1].radius;
  const auto share = static_cast<float>((radius - from) / (past.shells[shell].radius - from));
  Record result{};
  for (std::size_t c = 0; c < result.size(); ++c) result[c] = (1 - share) * inner[c] + share * outer[c];
  return result;
}

}  // namespace lapse::analysis
