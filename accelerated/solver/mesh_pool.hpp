// The source of all meshes of a back end. It reuses those that come back and frees none, so its size is the high-water
// mark, which pool_size() in memory_needs.hpp predicts.
#pragma once

#include <cassert>
#include <deque>
#include <utility>
#include <vector>

#include "accelerated/solver/engine.hpp"

namespace lapse::solver {

template <Engine E>
class MeshPool {
 public:
  using Mesh = typename E::Mesh;

  /// Some meshes, which return to the pool at the end of its life. It may swap one for a mesh of the state.
  class Lease {
   public:
    Lease(MeshPool& pool, int count, bool zeroed) : pool_(&pool) {
      for (int i = 0; i < count; ++i) meshes_.push_back(pool.take(zeroed));
    }
    Lease(Lease&& other) noexcept : pool_(other.pool_), meshes_(std::exchange(other.meshes_, {})) {}
    ~Lease() {
      for (; !meshes_.empty(); meshes_.pop_back()) pool_->idle_.push_back(std::move(meshes_.back()));
    }

    [[nodiscard]] Mesh& operator[](Index i) {
      assert(i < std::ssize(meshes_));
      return meshes_[i];
    }
    [[nodiscard]] MeshListOf<E> list() const {
      MeshListOf<E> all;
      for (const Mesh& mesh : meshes_) all.push_back(&mesh);
      return all;
    }

   private:
    MeshPool* pool_;
    std::vector<Mesh> meshes_;
  };

  explicit MeshPool(E& engine) : engine_(engine) {}

  /// All zero.
  [[nodiscard]] Lease lease(int count = 1) { return {*this, count, true}; }
  /// With whatever values they last had.
  [[nodiscard]] Lease lease_for_overwrite(int count = 1) { return {*this, count, false}; }
  /// For good.
  [[nodiscard]] Mesh take(bool zeroed = true) {
    if (idle_.empty()) {
      ++size_;
      return engine_.make_mesh();
    }
    Mesh mesh = std::move(idle_.back());
    idle_.pop_back();
    if (zeroed) engine_.clear(mesh);
    return mesh;
  }

  [[nodiscard]] int size() const { return size_; }

 private:
  E& engine_;
  std::deque<Mesh> idle_;
  int size_ = 0;
};

}  // namespace lapse::solver
