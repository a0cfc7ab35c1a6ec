#include "accelerated/cpu/engine.hpp"

#include <fmt/format.h>

#include "accelerated/cpu/pack.hpp"
#include "accelerated/cpu/particle_reader.hpp"
#include "accelerated/solver/tables.hpp"

namespace lapse::cpu {

template <class Real>
Engine<Real>::Engine(Index n, parallel::RankGrid grid, InstructionSet instruction_set, LinePlans plans)
    : domain_(n, grid),
      layout_(domain_.decomposition),
      tiling_(layout_, parallel::thread_count()),
      instruction_set_(instruction_set),
      kernels_(kernels_for<Real>(instruction_set)),
      ghosts_(domain_, layout_),
      planes_(domain_, layout_, plans),
      columns_(domain_, layout_, plans),
      differences_(solver::forward_differences<Real>(n)),
      scratch_(parallel::thread_count()),
      flags_(parallel::thread_count()) {}

template <class Real>
std::string Engine<Real>::resources() const {
  return fmt::format("{} thread{}, {}", parallel::thread_count(), parallel::thread_count() == 1 ? "" : "s",
                     name_of(instruction_set_));
}

template <class Real>
void Engine<Real>::load_nodes(const NodeValues& value, const Mesh& mesh) {
  const parallel::Decomposition& decomposition = domain_.decomposition;
  parallel::parallel_for_static(layout_.nz, [&](Index z, int /*thread*/) {
    for (Index y = 0; y < layout_.ny; ++y) {
      for (Index x = 0; x < decomposition.n; ++x)
        mesh.row(y, z)[x] = static_cast<Real>(value(x, decomposition.y.begin + y, decomposition.z.begin + z));
    }
  });
  fill_ghosts({&mesh});
}

template <class Real>
void Engine<Real>::fill_ghosts(const MeshList<Real>& meshes) {
  parallel::parallel_for_static(layout_.nz, [&](Index z, int /*thread*/) {
    for (const Mesh* mesh : meshes) mesh->wrap_rows({0, layout_.ny}, z);
  });
  ghosts_.transfer(meshes, parallel::GhostDirection::fill);
}

template <class Real>
double Engine<Real>::run_loop(const extension::detail::NodeLoop& loop) const {
  std::vector<double> by_plane(layout_.nz);
  parallel::parallel_for_static(layout_.nz, [&](Index z, int /*thread*/) { by_plane[z] = loop.on_host(z); });
  const bool largest = loop.reduction == extension::detail::Reduction::largest;
  return std::accumulate(by_plane.begin(), by_plane.end(), 0.0,
                         [&](double total, double part) { return largest ? std::max(total, part) : total + part; });
}

template <class Real>
void Engine<Real>::sample(const formulae::FieldProbe<Real>& probe, std::span<const Triple> points,
                          std::span<double> values, Index stride) {
  constexpr Index batch = 1024;
  parallel::parallel_for_static(parallel::divide_up(std::ssize(points), batch), [&](Index item, int /*thread*/) {
    for (Index i = item * batch; i < std::min((item + 1) * batch, std::ssize(points)); ++i) {
      probe(points[i], &values[i * stride]);
    }
  });
}

template <class Real>
void Engine<Real>::visit_modes(ModeArray& array,
                               const std::function<void(Index, Index, std::span<formulae::Complex<Real>>)>& visit) {
  for (const Column<Real>& column : columns_.own_columns()) {
    visit(column.kx, column.ky, std::span(array).subspan(column.stored, layout_.n));
  }
}

template <class Real>
void Engine<Real>::tabulate(const Modes& modes, const Mesh& mesh) const {
  const parallel::Decomposition& decomposition = domain_.decomposition;
  parallel::parallel_for_dynamic(decomposition.kx.size() > 0 ? layout_.nz : 0, [&](Index z, int /*thread*/) {
    std::vector<std::complex<double>> row(decomposition.kx.size());
    for (Index ky = 0; ky < decomposition.n; ++ky) {
      modes(decomposition.kx.begin, wave_number(ky, decomposition.n),
            wave_number(decomposition.z.begin + z, decomposition.n), row);
      for (Index kx = 0; kx < decomposition.kx.size(); ++kx)
        mesh.modes(z)[kx * decomposition.n + ky] = std::complex<Real>(row[kx]);
    }
  });
}

template <class Real>
void Engine<Real>::bin_modes(const MeshList<Real>& meshes, const ColumnWork<Real>& project, formulae::ModePower power,
                             const std::vector<double>& window, SpectrumBins& bins) {
  const Index n = layout_.n;
  std::vector by_thread(parallel::thread_count(), SpectrumBins(n, std::ssize(bins.sums())));
  const auto count = [&](const Column<Real>& column, int thread) {
    project(column, thread);
    const double times = column.kx == 0 || 2 * column.kx == n ? 1 : 2;
    for (Index kz = 0; kz < n; ++kz) {
      const double modulus_squared = power([&](int i) {
        return formulae::Complex<double>{column.modes[i][kz].real(), column.modes[i][kz].imag()};
      });
      by_thread[thread].add({column.kx, wave_number(column.ky, n), wave_number(kz, n)},
                            window[column.kx] * window[column.ky] * window[kz] * modulus_squared, times);
    }
  };
  columns_.run({meshes, {}, count});
  for (const SpectrumBins& part : by_thread) bins.merge(part);
}

template <class Real>
void Engine<Real>::read_particles(const Species& species, const Mesh* phi, const ShellRegion* shell,
                                  const ParticleSink& sink) const {
  ParticleReader<Real>{domain_.decomposition, layout_, species.rows(), phi, shell}.read(sink);
}

template <class Real>
double Engine<Real>::largest_momentum(const Species& species) {
  const std::vector<ParticleList<Real>>& rows = species.rows();
  std::vector<double> largest(rows.size());
  parallel::parallel_for_static(std::ssize(rows), [&](Index row, int /*thread*/) {
    const ParticleList<Real>& list = rows[row];
    const auto& next_blocks = rows[std::min(row + 2, std::ssize(rows) - 1)].blocks;
    Quad<Real> squares{};
    for (Index b = 0; b < std::ssize(list.blocks); ++b) {
      if (b < std::ssize(next_blocks)) prefetch<sizeof(Block<Real>::q)>(&next_blocks[b]->q);
      const auto used = static_cast<Real>(std::min(block_size, list.size - b * block_size));
      for (int first = 0; first < block_size; first += 4) {
        Quad<Real> square{};
        for (const auto& q : list.blocks[b]->q) square += load<Quad<Real>>(&q[first]) * load<Quad<Real>>(&q[first]);
        squares = (Quad<Real>{0, 1, 2, 3} + static_cast<Real>(first) < used) & (square > squares) ? square : squares;
      }
    }
    largest[row] = std::sqrt(std::max({squares[0], squares[1], squares[2], squares[3]}));
  });
  return largest.empty() ? 0 : *std::max_element(largest.begin(), largest.end());
}

template <class Real>
std::vector<double> Engine<Real>::over_planes(const MeshList<Real>& meshes, const SummedRowHook& hook, Sense sense) {
  const Index count = std::ssize(meshes);
  std::vector<double> sums(layout_.nz * count);
  const RowHook summed = [&](Index index, Range y, Index z) { sums[z * count + index] += hook(index, y, z); };
  if (sense == Sense::forward) {
    planes_.forward(meshes, summed);
  } else {
    planes_.backward(meshes, summed);
  }
  return means(sums, count);
}

template <class Real>
std::vector<double> Engine<Real>::means(const std::vector<double>& sums, Index meshes) const {
  std::vector<double> result(meshes);
  for (Index i = 0; i < std::ssize(sums); ++i) result[i % meshes] += sums[i];
  domain_.all->sum(result);
  for (double& mean : result) mean /= std::pow(static_cast<double>(layout_.n), 3);
  return result;
}

template <class Real>
double Engine<Real>::over_colours(const Species& species, const std::function<double(const Tile&, int)>& work) {
  const std::vector<Index> order = species.tiles_by_load();
  std::vector<double> tallies(tiling_.tiles().size());
  for (int colour = 0; colour < 4; ++colour) {
    std::vector<Index> tiles;
    std::copy_if(order.begin(), order.end(), std::back_inserter(tiles),
                 [&](Index tile) { return tiling_.tiles()[tile].colour == colour; });
    parallel::parallel_for_dynamic(std::ssize(tiles), [&](Index item, int thread) {
      tallies[tiles[item]] = work(tiling_.tiles()[tiles[item]], thread);
    });
  }
  return std::accumulate(tallies.begin(), tallies.end(), 0.0);
}

template <class Real>
BlockFlags* Engine<Real>::flags(const Species& species, const Tile& tile, int thread) {
  Index longest = 0;
  for (Index z = tile.z.begin; z < tile.z.end; ++z) {
    for (Index y = tile.y.begin; y < tile.y.end; ++y) {
      longest = std::max(longest, std::ssize(species.rows()[z * layout_.ny + y].blocks));
    }
  }
  return flags_[thread].at_least(longest);
}

template class Engine<float>;
template class Engine<double>;

}  // namespace lapse::cpu
