// Transforms of real fields, and the mesh's differences as they look in Fourier space.
#pragma once

#include <fftw3.h>

#include <complex>
#include <memory>
#include <vector>

#include "common/backend/backend.hpp"
#include "reference/mesh.hpp"

namespace lapse::reference {

/// The c(n) of f(x) = sum c(n) exp(2 pi i n.x) with n_x >= 0. The others are their complex conjugates.
using Coefficients = Eigen::ArrayXcd;
using VectorCoefficients = std::array<Coefficients, 3>;

struct Mode {
  Index index = 0;           ///< in Coefficients
  std::array<Index, 3> n{};  ///< signed wave numbers
  Eigen::Vector3cd k;        ///< K_i = N (exp(2 pi i n_i / N) - 1), which stands for D+_i; -conj(K_i) stands for D-_i

  [[nodiscard]] double k_squared() const { return k.squaredNorm(); }
  /// 1 / k^2, and 0 for the mean.
  [[nodiscard]] double over_k_squared() const { return index == 0 ? 0 : 1 / k_squared(); }
  [[nodiscard]] Eigen::Vector3cd of(const VectorCoefficients& v) const {
    return {v[0][index], v[1][index], v[2][index]};
  }
};

class Fourier {
 public:
  explicit Fourier(const Mesh& mesh);

  [[nodiscard]] Coefficients forward(const Field& f) const;
  [[nodiscard]] VectorCoefficients forward(const VectorField& v) const;
  [[nodiscard]] Field backward(const Coefficients& c) const;
  [[nodiscard]] VectorField backward(const VectorCoefficients& v) const;
  [[nodiscard]] Coefficients tabulate(const Modes& modes) const;

  [[nodiscard]] Index size() const { return mesh_.n * mesh_.n * (mesh_.n / 2 + 1); }

  template <class Visit>
  void for_each_mode(const Visit& visit) const {
    const Index n = mesh_.n;
    Index index = 0;
    for (Index z = 0; z < n; ++z)
      for (Index y = 0; y < n; ++y)
        for (Index x = 0; x <= n / 2; ++x)
          visit(Mode{index++, {x, wave_number(y, n), wave_number(z, n)}, {k_[x], k_[y], k_[z]}});
  }

 private:
  struct DestroyPlan {
    void operator()(fftw_plan plan) const { fftw_destroy_plan(plan); }
  };
  using Plan = std::unique_ptr<fftw_plan_s, DestroyPlan>;

  Mesh mesh_;
  std::vector<std::complex<double>> k_;
  // The arrays that the plans work on.
  mutable Field real_;
  mutable Coefficients complex_;
  Plan forward_;
  Plan backward_;
};

}  // namespace lapse::reference
