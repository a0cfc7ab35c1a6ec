#include "accelerated/cuda/species.hpp"

#include <bit>
#include <cub/device/device_radix_sort.cuh>
#include <numeric>

#include "accelerated/cuda/launch.cuh"

namespace lapse::cuda {
namespace {

using formulae::Coordinate;
using formulae::Position;
using formulae::StoredParticle;
using Key = std::uint32_t;

/// Particles that go to the device at once.
constexpr Index piece_size = Index{1} << 14;

Index cell_count(const Context& context) { return context.layout.n * context.layout.ny * context.layout.nz; }

Index segment_count(const Context& context) {
  return context.layout.ny * context.layout.nz * parallel::divide_up(context.layout.n, segment_cells);
}

/// Only where ranks exchange particles does their number change.
Index with_spare_room(const Context& context, Index particles) {
  return context.domain.all->size() == 1 ? particles : particles + particles / 16;
}

/// Counts the leavers by rank. Given a buffer, it starts from each rank's offset in it, and copies them there.
template <class Real>
struct BinLeavers {
  ParticleView<Real> particles;
  parallel::Decomposition decomposition;
  unsigned* by_rank;
  StoredParticle<Real>* buffer;

  __device__ void operator()(Index i) const {
    const Index y = Coordinate<Real>::cell(particles.x[i][1], decomposition.n);
    const Index z = Coordinate<Real>::cell(particles.x[i][2], decomposition.n);
    if (decomposition.y.contains(y) && decomposition.z.contains(z)) return;
    const unsigned index = atomicAdd(&by_rank[decomposition.owner(y, z)], 1U);
    if (buffer != nullptr) buffer[index] = particles.get(i);
  }
};

template <class Real>
struct Append {
  ParticleView<Real> particles;
  Index first;
  const StoredParticle<Real>* arrivals;
  __device__ void operator()(Index i) const { particles.set(first + i, arrivals[i]); }
};

/// The key is the number of the cell in the subdomain, with x running fastest. Leavers sort after all cells.
template <class Real>
struct MakeKeys {
  const Position<Real>* x;
  parallel::Decomposition decomposition;
  Key* keys;
  Key* order;

  __device__ void operator()(Index i) const {
    const Index y = Coordinate<Real>::cell(x[i][1], decomposition.n);
    const Index z = Coordinate<Real>::cell(x[i][2], decomposition.n);
    const Index row = (z - decomposition.z.begin) * decomposition.y.size() + y - decomposition.y.begin;
    const bool stays = decomposition.y.contains(y) && decomposition.z.contains(z);
    keys[i] = static_cast<Key>(stays ? row * decomposition.n + Coordinate<Real>::cell(x[i][0], decomposition.n)
                                     : decomposition.z.size() * decomposition.y.size() * decomposition.n);
    order[i] = static_cast<Key>(i);
  }
};

template <class T>
struct Gather {
  const T* from;
  const Key* order;
  T* to;
  __device__ void operator()(Index i) const { to[i] = from[order[i]]; }
};

struct FindSegments {
  const Key* sorted_keys;
  Index count;
  Index n;
  std::uint32_t* starts;

  __device__ void operator()(Index segment) const {
    const ItemIndices at(segment, 1, parallel::divide_up(n, segment_cells));
    const Index first_cell = at.outer * n + at.inner * segment_cells;
    Index low = 0;
    for (Index high = count; low < high;) {
      const Index middle = (low + high) / 2;
      if (sorted_keys[middle] < first_cell) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    starts[segment] = static_cast<std::uint32_t>(low);
  }
};

/// With no `temporary` it only sets `bytes` to what it would need.
void sort_pairs(const Context& context, std::byte* temporary, std::size_t& bytes, cub::DoubleBuffer<Key>& keys,
                cub::DoubleBuffer<Key>& order, Index count) {
  const int bits = std::max(1, static_cast<int>(std::bit_width(static_cast<Key>(cell_count(context)))));
  check(cub::DeviceRadixSort::SortPairs(temporary, bytes, keys, order, static_cast<int>(count), 0, bits,
                                        context.stream.get()),
        "cub::DeviceRadixSort::SortPairs");
}

/// At least 1, because to CUB a null pointer is a question.
Index sort_bytes(const Context& context, Index count) {
  std::size_t bytes = 0;
  cub::DoubleBuffer<Key> keys(nullptr, nullptr);
  cub::DoubleBuffer<Key> order(nullptr, nullptr);
  sort_pairs(context, nullptr, bytes, keys, order, count);
  return std::max(static_cast<Index>(bytes), Index{1});
}

/// Keys and order, each twice, and a copy of the widest array.
template <class Real>
Index array_bytes(Index count) {
  return 4 * BumpAllocator::padded(count * Index{sizeof(Key)}) +
         BumpAllocator::padded(count * Index{sizeof(Position<Real>)});
}

/// One array at a time, so that the old and the new never both exist in full.
template <class T>
void regrow(const Stream& stream, DeviceArray<T>& array, Index used, Index capacity) {
  DeviceArray<T> larger(capacity);
  stream.copy(larger.data(), array.data(), used);
  array = std::move(larger);
}

}  // namespace

template <class Real>
Species<Real>::Species(Context& context, double particle_mass, const ParticleSource& source)
    : context_(context),
      particle_mass_(particle_mass),
      starts_(segment_count(context) + 1),
      by_rank_(context.domain.all->size()),
      host_by_rank_(by_rank_.size()) {
  const parallel::Decomposition& decomposition = context.domain.decomposition;
  // The source's position decides which rank takes a particle. If rounding carries it over the edge, it migrates.
  const auto for_own_particles = [&](const auto& act) {
    source({decomposition.y.begin, decomposition.y.end, decomposition.z.begin, decomposition.z.end},
           [&](std::span<const Particle> particles) {
             for (const Particle& particle : particles) {
               const Stored stored = formulae::encode<Real>(particle);
               if (decomposition.y.contains(Coordinate<double>::cell(particle.x[1], decomposition.n)) &&
                   decomposition.z.contains(Coordinate<double>::cell(particle.x[2], decomposition.n))) {
                 act(stored);
               }
             }
           });
  };
  for_own_particles([&](const Stored& /*particle*/) { ++count_; });
  reserve(count_);

  std::vector<Stored> piece;
  for_own_particles([&](const Stored& particle) {
    piece.push_back(particle);
    if (std::ssize(piece) == piece_size) append(std::exchange(piece, {}));
  });
  append(piece);
  recount();
}

template <class Real>
void Species<Real>::append(std::span<const Stored> particles) {
  const Index total = size_ + std::ssize(particles);
  if (total > id_.size()) reserve(std::max(total, std::min(id_.size() * 3 / 2, most_items)));
  Stored* staged = staging_.at_least(std::min(piece_size, std::ssize(particles)));
  for (Index first = 0; first < std::ssize(particles); first += piece_size) {
    const Index count = std::min(piece_size, std::ssize(particles) - first);
    std::copy_n(particles.begin() + first, count, staged);
    auto* on_device = reinterpret_cast<Stored*>(context_.scratch.at_least(count * Index{sizeof(Stored)}));
    context_.stream.upload(on_device, staged, count);
    append(on_device, count);
    context_.stream.wait();
  }
}

template <class Real>
void Species<Real>::recount() {
  if (id_.size() > with_spare_room(context_, size_)) resize(with_spare_room(context_, size_));
  count_ = size_;
  context_.domain.all->sum(std::span(&count_, 1));
  migrate();
}

template <class Real>
Index Species<Real>::held_bytes(const Context& context, Index particles) {
  // While the arrays grow, one of them exists twice.
  const Index each = sizeof(Stored) + (context.domain.all->size() > 1 ? sizeof(Position<Real>) : 0);
  return with_spare_room(context, particles) * each + segment_count(context) * Index{sizeof(Key)};
}

template <class Real>
Index Species<Real>::scratch_bytes(const Context& context, Index particles) {
  const Index capacity = with_spare_room(context, particles);
  return array_bytes<Real>(capacity) + sort_bytes(context, capacity);
}

template <class Real>
void Species<Real>::reserve(Index capacity) {
  if (capacity <= id_.size()) return;
  if (capacity > most_items) throw std::runtime_error("a rank has 2^31 particles or more; use more ranks");
  resize(std::min(with_spare_room(context_, capacity), most_items));
}

template <class Real>
void Species<Real>::resize(Index capacity) {
  regrow(context_.stream, x_, size_, capacity);
  regrow(context_.stream, q_, size_, capacity);
  regrow(context_.stream, id_, size_, capacity);
}

template <class Real>
void Species<Real>::append(const Stored* on_device, Index count) {
  reserve(size_ + count);
  for_each(context_, count, Append<Real>{view(), size_, on_device});
  size_ += count;
}

template <class Real>
void Species<Real>::migrate() {
  sort(context_.domain.all->size() > 1 ? exchange_leavers() : 0);
  context_.stream.wait();  // so that the stage's time is the sort's own
}

template <class Real>
Index Species<Real>::exchange_leavers() {
  const parallel::MpiCommunicator& ranks = *context_.domain.all;
  const Stream& stream = context_.stream;
  stream.zero(by_rank_.data(), ranks.size());
  for_each(context_, size_, BinLeavers<Real>{view(), context_.domain.decomposition, by_rank_.data(), nullptr});
  stream.download(host_by_rank_.data(), by_rank_.data(), ranks.size());
  stream.wait();

  const std::vector<Index> leaving(host_by_rank_.data(), host_by_rank_.data() + ranks.size());
  const std::vector<Index> arriving = ranks.exchange_counts(leaving);
  const Index leavers = std::accumulate(leaving.begin(), leaving.end(), Index{0});
  const Index arrivals = std::accumulate(arriving.begin(), arriving.end(), Index{0});
  auto* outgoing = reinterpret_cast<Stored*>(context_.scratch.at_least((leavers + arrivals) * Index{sizeof(Stored)}));
  std::vector<parallel::Message> sends;
  std::vector<parallel::Message> receives;
  Index sent = 0;
  Index received = leavers;
  for (int peer = 0; peer < ranks.size(); ++peer) {
    host_by_rank_.data()[peer] = static_cast<unsigned>(sent);
    sends.emplace_back(peer, outgoing + std::exchange(sent, sent + leaving[peer]), leaving[peer]);
    receives.emplace_back(peer, outgoing + std::exchange(received, received + arriving[peer]), arriving[peer]);
  }
  stream.upload(by_rank_.data(), host_by_rank_.data(), ranks.size());
  for_each(context_, size_, BinLeavers<Real>{view(), context_.domain.decomposition, by_rank_.data(), outgoing});
  context_.messenger.start(ranks, sends, receives);
  context_.messenger.finish();
  append(outgoing + leavers, arrivals);
  return leavers;
}

template <class Real>
void Species<Real>::sort(Index leavers) {
  // Sized for the capacity, so that it does not grow at every step.
  const Index temporary_bytes = std::max(sort_bytes(context_, size_), sort_bytes(context_, id_.size()));
  BumpAllocator room(context_.scratch.at_least(array_bytes<Real>(id_.size()) + temporary_bytes));
  const auto key_array = [&] { return room.take<Key>(size_ * Index{sizeof(Key)}); };
  cub::DoubleBuffer<Key> keys{key_array(), key_array()};
  cub::DoubleBuffer<Key> order{key_array(), key_array()};
  auto* copy = room.take<std::byte>(size_ * Index{sizeof(Position<Real>)});

  for_each(context_, size_, MakeKeys<Real>{x_.data(), context_.domain.decomposition, keys.Current(), order.Current()});
  auto bytes = static_cast<std::size_t>(temporary_bytes);
  if (size_ > 0) sort_pairs(context_, room.take<std::byte>(temporary_bytes), bytes, keys, order, size_);
  size_ -= leavers;

  const auto rearrange = [&](auto* values) {
    using T = std::remove_pointer_t<decltype(values)>;
    static_assert(sizeof(T) <= sizeof(Position<Real>));
    for_each(context_, size_, Gather<T>{values, order.Current(), reinterpret_cast<T*>(copy)});
    context_.stream.copy(values, reinterpret_cast<const T*>(copy), size_);
  };
  rearrange(x_.data());
  rearrange(q_.data());
  rearrange(id_.data());
  for_each(context_, starts_.size(), FindSegments{keys.Current(), size_, context_.layout.n, starts_.data()});
}

template class Species<float>;
template class Species<double>;

}  // namespace lapse::cuda
