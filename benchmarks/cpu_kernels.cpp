// Each kernel of the CPU back end on its own, at 128^3.
#include "accelerated/cpu/engine.hpp"
#include "benchmarks/scene.hpp"

namespace lapse::benchmarks {
namespace {

using CpuScene = Scene<cpu::Engine<float>>;
constexpr Index side = 128;

/// Moves every particle to the next row along y, and leaves them where they are stored.
void shift_all_particles(cpu::Species<float>& particles) {
  for (const auto& row : particles.rows()) {
    for (cpu::Block<float>* block : row.blocks) {
      for (auto& y : block->x[1]) y += formulae::Coordinate<float>::encode(1.0 / side);
    }
  }
}

/// The sort on its own, with every particle in the wrong row.
void sort_all_particles(cpu::Species<float>& particles, Index ny) {
  const std::vector<cpu::Tile>& tiles = particles.tiling().tiles();
  parallel::parallel_for_dynamic(std::ssize(tiles), [&](Index tile, int thread) {
    std::vector<cpu::BlockFlags> all;
    for (Index z = tiles[tile].z.begin; z < tiles[tile].z.end; ++z) {
      for (Index y = tiles[tile].y.end - 1; y >= tiles[tile].y.begin; --y) {
        const Index size = particles.rows()[z * ny + y].size;
        all.assign(size / cpu::block_size, 0xffff);
        all.push_back(static_cast<cpu::BlockFlags>((1 << size % cpu::block_size) - 1));
        particles.extract_leavers(tile, z * ny + y, all, thread);
      }
    }
  });
  particles.migrate();
}

/// A run projects columns that are in cache, and so does this. Zeros cost what other values do.
template <class Projection>
Case projection_case(const std::string& name, const std::shared_ptr<CpuScene>& scene, const Projection& projection) {
  const auto run = [scene, work = scene->state.engine.on_modes(projection)] {
    const parallel::Decomposition& decomposition = scene->state.engine.domain().decomposition;
    parallel::parallel_for_static(decomposition.z.size(), [&](Index ky, int thread) {
      std::vector<std::complex<float>> modes(cpu::most_components * side);
      cpu::Column<float> column{0, ky};
      for (int i = 0; i < cpu::most_components; ++i) column.modes[i] = &modes[i * side];
      for (column.kx = decomposition.kx.begin; column.kx < decomposition.kx.end; ++column.kx) work(column, thread);
    });
  };
  return {name, 4 * (Projection::inputs + Projection::outputs), run};
}

std::vector<Case> make_cases() {
  std::vector<Case> cases;
  for (const Distribution distribution : {Distribution::uniform, Distribution::clustered}) {
    const auto scene = std::make_shared<CpuScene>(side, distribution, cpu::supported_instruction_sets().back());
    if (cases.empty()) {
      describe_machine(scene->state.engine.resources());
      cases = scene->mesh_cases();
      cases.push_back(projection_case("projection_poisson", scene, formulae::ScreenedPoisson<float>{1, 1}));
      cases.push_back(projection_case("projection_chi_and_b", scene, formulae::Helmholtz<float>{1}));
      cases.push_back(projection_case("projection_tensor", scene, formulae::TensorModes<float>{}));
    }
    for (const Case& kernel : scene->particle_cases()) cases.push_back(kernel);
    cases.push_back(
        {"sort" + scene->suffix, 64,
         [scene] { sort_all_particles(scene->particles(), scene->state.engine.domain().decomposition.y.size()); },
         [scene] { shift_all_particles(scene->particles()); }});
  }
  return cases;
}

}  // namespace
}  // namespace lapse::benchmarks

int main(int argc, char** argv) {
  return lapse::benchmarks::run_benchmarks(argc, argv, lapse::benchmarks::side, lapse::benchmarks::make_cases);
}
