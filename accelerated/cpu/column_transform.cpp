#include "accelerated/cpu/column_transform.hpp"

#include <algorithm>
#include <utility>

#include "accelerated/cpu/pack.hpp"
#include "accelerated/parallel/threads.hpp"

namespace lapse::cpu {
namespace {

using parallel::divide_up;
using parallel::round_up;

/// Neighbouring columns that are fetched together: enough for a burst from memory, few enough to stay in cache.
constexpr Index bundle_columns = 32;
/// Columns that are transformed together.
constexpr Index batch_columns = 4;
constexpr Index prefetch_planes = 8;
/// Threads take columns in multiples of this, so that they share no cache line.
constexpr Index column_grain = 8;
/// One is being fetched from other ranks, one transformed and one returned.
constexpr Index rounds_under_way = 3;

Index plane_columns(const parallel::Decomposition& decomposition) {
  return round_up(decomposition.kx.size() * decomposition.n, 2);
}
Index scratch_size(Index n) { return most_components * (bundle_columns + batch_columns) * line_stride(n); }

/// The columns that a rank takes in one round: enough for long messages, and a bundle for each thread unless that
/// leaves so few rounds that their buffers rival the meshes.
Index round_share(const parallel::Decomposition& decomposition, Index threads) {
  constexpr Index fewest_columns = 128;
  constexpr Index wanted_rounds = 16;
  const Index each = std::min(
      bundle_columns, plane_columns(decomposition) / (decomposition.partition_z.parts * wanted_rounds * threads));
  return threads * round_up(std::max(each, divide_up(fewest_columns, threads)), column_grain);
}

/// The modes of one component that a rank lends in a round, and those that it borrows.
Index lent_size(const parallel::Decomposition& decomposition, Index share) {
  return decomposition.partition_z.parts * share * decomposition.z.size();
}
Index borrowed_size(const parallel::Decomposition& decomposition, Index share) { return share * decomposition.n; }

enum class Way { fetch, put_back };

/// Transposes between planes[z][offset + column] and lines[column * stride + z], in blocks of 2 x 2.
template <Way Direction, class Real>
void transpose_bundle(std::complex<Real>* const* planes, Index n, Index offset, Index columns,
                      std::complex<Real>* lines, Index stride) {
  constexpr Index per_cache_line = cache_line_bytes / sizeof(std::complex<Real>);
  for (Index z = 0; z < n; z += 2) {
    for (Index ahead = z + prefetch_planes; ahead < std::min(z + prefetch_planes + 2, n); ++ahead) {
      for (Index c = 0; c < columns; c += per_cache_line) __builtin_prefetch(planes[ahead] + offset + c);
    }
    // A last, odd plane is paired with itself; the lines have room for the surplus.
    std::complex<Real>* lower = planes[z] + offset;
    std::complex<Real>* upper = planes[std::min(z + 1, n - 1)] + offset;
    for (Index c = 0; c < columns; c += 2) {
      const std::array in_planes{lower + c, upper + c};
      const std::array in_lines{lines + c * stride + z, lines + (c + 1) * stride + z};
      const auto& from = Direction == Way::fetch ? in_planes : in_lines;
      const auto& to = Direction == Way::fetch ? in_lines : in_planes;
      const auto first = load<Quad<Real>>(from[0]);
      const auto second = load<Quad<Real>>(from[1]);
      store(to[1], shuffle<2, 3, 6, 7>(first, second));
      store(to[0], shuffle<0, 1, 4, 5>(first, second));
    }
  }
}

}  // namespace

/// One round of exchanging, in which each rank along z takes up to `share` columns. This rank's planes for the peers'
/// columns are lent as [peer][mesh][z][column], and the peers' planes for this rank's columns are borrowed likewise.
/// Outputs overwrite inputs, and travel back the same way. Null meshes take no room.
template <class Real>
class ColumnTransform<Real>::Round {
 public:
  Round(ColumnTransform& transform, Index number, Index components)
      : transform_(transform),
        decomposition_(transform.domain_.decomposition),
        share_(transform.share_),
        first_(number * decomposition_.partition_z.parts * share_),
        components_(components) {
    const Index lent = components * lent_size(decomposition_, share_);
    const Index size = lent + components * borrowed_size(decomposition_, share_);
    lent_ = transform.exchanged_.at_least(rounds_under_way * size) + number % rounds_under_way * size;
    borrowed_ = lent_ + lent;
  }

  [[nodiscard]] Range own_columns() const { return columns_of(decomposition_.coord_z); }

  /// Between the meshes and what is lent.
  void copy(MeshList<Real> meshes, Way way) const {
    std::erase(meshes, nullptr);
    const Index nz = decomposition_.z.size();
    parallel::parallel_for_static(std::ssize(meshes) * nz, [&](Index item, int thread) {
      for_each_peer([&](int peer) {
        const Range columns = columns_of(peer);
        Complex* in_mesh = meshes[item / nz]->modes(item % nz) + columns.begin;
        Complex* in_message = lent_to(peer) + item * columns.size();
        std::copy_n(way == Way::fetch ? in_mesh : in_message, columns.size(), way == Way::fetch ? in_message : in_mesh);
      });
      if (item % planes_between_calls == 0) transform_.pipeline_.advance(thread);
    });
  }

  [[nodiscard]] std::unique_ptr<parallel::Transfer> send(const MeshList<Real>& meshes, Way way) const {
    const Index count = std::ssize(meshes) - std::count(meshes.begin(), meshes.end(), nullptr);
    std::vector<parallel::Message> lent;
    std::vector<parallel::Message> borrowed;
    for_each_peer([&](int peer) {
      lent.emplace_back(peer, lent_to(peer), count * decomposition_.z.size() * columns_of(peer).size());
      borrowed.emplace_back(peer, borrowed_from(peer),
                            count * decomposition_.partition_z.range(peer).size() * own_columns().size());
    });
    const parallel::MpiCommunicator& ranks = *transform_.domain_.along_z;
    return way == Way::fetch ? ranks.start(lent, borrowed) : ranks.start(borrowed, lent);
  }

  /// Sets the pointers to the peers' planes.
  void point(const MeshList<Real>& meshes, std::vector<Complex*>& indices) const {
    const Index width = own_columns().size();
    for_each_peer([&](int peer) {
      const Range planes = decomposition_.partition_z.range(peer);
      Complex* next = borrowed_from(peer);
      for (Index i = 0; i < std::ssize(meshes); ++i) {
        if (meshes[i] == nullptr) continue;
        for (Index z = planes.begin; z < planes.end; ++z)
          indices[i * decomposition_.n + z] = std::exchange(next, next + width);
      }
    });
  }

 private:
  static constexpr Index planes_between_calls = 16;

  /// Starting from the next rank, so that not all send to the same one first.
  template <class Visit>
  void for_each_peer(const Visit& visit) const {
    for (int ahead = 1; ahead < decomposition_.partition_z.parts; ++ahead)
      visit((decomposition_.coord_z + ahead) % decomposition_.partition_z.parts);
  }
  [[nodiscard]] Range columns_of(int peer) const {
    const Index begin = first_ + peer * share_;
    return {std::min(begin, transform_.columns_), std::min(begin + share_, transform_.columns_)};
  }
  [[nodiscard]] Complex* lent_to(int peer) const {
    return lent_ + peer * components_ * decomposition_.z.size() * share_;
  }
  [[nodiscard]] Complex* borrowed_from(int peer) const {
    return borrowed_ + decomposition_.partition_z.range(peer).begin * components_ * share_;
  }

  ColumnTransform& transform_;
  const parallel::Decomposition& decomposition_;
  Index share_;
  Index first_;
  Index components_;
  Complex* lent_ = nullptr;
  Complex* borrowed_ = nullptr;
};

template <class Real>
ColumnTransform<Real>::ColumnTransform(const parallel::Domain& domain, const MeshLayout& layout, LinePlans plans)
    : domain_(domain),
      n_(layout.n),
      columns_(plane_columns(domain.decomposition)),
      line_stride_(line_stride(n_)),
      forward_(plan_lines<Real>({n_, batch_columns, line_stride_, line_stride_}, Sense::forward, plans)),
      backward_(plan_lines<Real>({n_, batch_columns, line_stride_, line_stride_}, Sense::backward, plans)),
      scratch_(parallel::thread_count()) {
  // Every rank must cut the same rounds, whatever its number of threads.
  double threads = parallel::thread_count();
  domain.along_z->max(std::span(&threads, 1));
  share_ = round_share(domain.decomposition, static_cast<Index>(threads));
}

template <class Real>
Index ColumnTransform<Real>::work_bytes(const parallel::Decomposition& decomposition, Index components, int threads) {
  const Index share = decomposition.partition_z.parts > 1 ? round_share(decomposition, threads) : 0;
  const Index exchanged =
      rounds_under_way * components * (lent_size(decomposition, share) + borrowed_size(decomposition, share));
  return (exchanged + threads * scratch_size(decomposition.n)) * Index{sizeof(Complex)};
}

template <class Real>
void ColumnTransform<Real>::run(const ColumnPass<Real>& pass) {
  PlanePointers indices{0, std::vector<Complex*>(pass.inputs.size() * n_),
                        std::vector<Complex*>(pass.outputs.size() * n_)};
  if (domain_.along_z->size() > 1) return across_ranks(pass, indices);
  point_at_own_planes(pass, indices);
  run_columns(pass, indices, {0, columns_});
}

// The ranks along z take turns, each with `share_` columns.
template <class Real>
Column<Real> ColumnTransform<Real>::column_at(Index index) const {
  const Index round = index / (domain_.decomposition.partition_z.parts * share_);
  return {domain_.decomposition.kx.begin + index / n_, index % n_, (round * share_ + index % share_) * n_};
}

template <class Real>
Index ColumnTransform<Real>::stored_size() const {
  return std::min(divide_up(columns_, domain_.decomposition.partition_z.parts * share_) * share_, columns_) * n_;
}

template <class Real>
std::vector<Column<Real>> ColumnTransform<Real>::own_columns() const {
  std::vector<Column<Real>> columns;
  for (Index index = 0; index < domain_.decomposition.kx.size() * n_; ++index) {
    if (index / share_ % domain_.decomposition.partition_z.parts == domain_.decomposition.coord_z)
      columns.push_back(column_at(index));
  }
  return columns;
}

template <class Real>
void ColumnTransform<Real>::point_at_own_planes(const ColumnPass<Real>& pass, PlanePointers& indices) const {
  const Range own = domain_.decomposition.z;
  const auto point = [&](const MeshList<Real>& meshes, std::vector<Complex*>& pointers) {
    for (Index i = 0; i < std::ssize(meshes); ++i) {
      if (meshes[i] == nullptr) continue;
      for (Index z = 0; z < own.size(); ++z) pointers[i * n_ + own.begin + z] = meshes[i]->modes(z) + indices.first;
    }
  };
  point(pass.inputs, indices.inputs);
  point(pass.outputs, indices.outputs);
}

template <class Real>
void ColumnTransform<Real>::across_ranks(const ColumnPass<Real>& pass, PlanePointers& indices) {
  const Index components = std::max(std::ssize(pass.inputs), std::ssize(pass.outputs));
  const auto fetch = [&](Index number) {
    const Round round(*this, number, components);
    round.copy(pass.inputs, Way::fetch);
    return round.send(pass.inputs, Way::fetch);
  };
  const auto transform = [&](Index number) {
    const Round round(*this, number, components);
    indices.first = round.own_columns().begin;
    point_at_own_planes(pass, indices);
    round.point(pass.inputs, indices.inputs);
    round.point(pass.outputs, indices.outputs);
    run_columns(pass, indices, round.own_columns());
    return round.send(pass.outputs, Way::put_back);
  };
  const auto put_back = [&](Index number) {
    Round(*this, number, components).copy(pass.outputs, Way::put_back);
    return nullptr;
  };
  pipeline_.run(divide_up(columns_, domain_.decomposition.partition_z.parts * share_), {fetch, transform, put_back});
}

template <class Real>
void ColumnTransform<Real>::run_columns(const ColumnPass<Real>& pass, const PlanePointers& indices, Range columns) {
  const parallel::Partition grains{divide_up(columns.size(), column_grain), parallel::thread_count()};
  parallel::parallel_for_static(grains.parts, [&](Index part, int thread) {
    const Range own = grains.range(static_cast<int>(part));
    const Index end = std::min(columns.begin + own.end * column_grain, columns.end);
    for (Index begin = columns.begin + own.begin * column_grain; begin < end; begin += bundle_columns) {
      run_bundle(pass, indices, {begin, std::min(begin + bundle_columns, end)}, thread);
    }
  });
}

template <class Real>
void ColumnTransform<Real>::run_bundle(const ColumnPass<Real>& pass, const PlanePointers& indices, Range bundle,
                                       int thread) {
  const Index per_component = scratch_size(n_) / most_components;
  Complex* scratch = scratch_[thread].at_least(scratch_size(n_));
  const auto lines = [&](Index component, Index c) { return scratch + component * per_component + c * line_stride_; };
  const auto modes = [&](Index component) { return lines(component, bundle_columns); };
  const Index offset = bundle.begin - indices.first;
  const Index inputs = std::ssize(pass.inputs);
  const Index outputs = std::ssize(pass.outputs);

  for (Index i = 0; i < inputs; ++i) {
    transpose_bundle<Way::fetch>(&indices.inputs[i * n_], n_, offset, bundle.size(), lines(i, 0), line_stride_);
  }
  for (Index c = 0; c < bundle.size(); c += batch_columns) {
    pipeline_.advance(thread);
    for (Index i = 0; i < inputs; ++i) {
      if (pass.inputs_transformed) {
        std::copy_n(lines(i, c), batch_columns * line_stride_, modes(i));
      } else {
        forward_(lines(i, c), modes(i));
      }
    }
    for (Index j = 0; pass.work && j < batch_columns; ++j) {
      Column<Real> column = column_at(bundle.begin + c + j);
      if (!domain_.decomposition.kx.contains(column.kx)) break;
      for (int i = 0; i < most_components; ++i) column.modes[i] = modes(i) + j * line_stride_;
      pass.work(column, thread);
    }
    for (Index i = 0; i < outputs; ++i) {
      if (pass.outputs[i] != nullptr) backward_(modes(i), lines(i, c));
    }
  }
  for (Index i = 0; i < outputs; ++i) {
    if (pass.outputs[i] == nullptr) continue;
    transpose_bundle<Way::put_back>(&indices.outputs[i * n_], n_, offset, bundle.size(), lines(i, 0), line_stride_);
  }
}

template class ColumnTransform<float>;
template class ColumnTransform<double>;

}  // namespace lapse::cpu
