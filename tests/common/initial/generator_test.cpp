#include "common/initial/generator.hpp"

#include <fmt/format.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "common/core/errors.hpp"
#include "common/initial/thermal_momenta.hpp"
#include "reference/reference.hpp"
#include "tests/common/initial/gadget_bytes.hpp"
#include "tests/common/settings/input_folder.hpp"

namespace lapse {
namespace {

using std::numbers::pi;
using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using Lines = std::vector<std::string>;

// A universe of matter alone, where linear theory is exact: Phi = 3/5 and eta = 1 per unit curvature.
// The box is some three horizons wide, so the gauge terms are as large as the rest.
constexpr double box = 6000;
constexpr double h = 0.5;
constexpr double a = 1.0 / 101;
constexpr double amplitude = 1e-15;
const double hubble = 1 / (2997.92458 * std::sqrt(a));  // h/Mpc

constexpr const char* matter_universe =
    "boxsize = 6000\nNgrid = 12\ninitial redshift = 100\ntemplate file = sc1_crystal.dat\ntiling factor = 3\n"
    "h = 0.5\nOmega_cdm = 1\nA_s = 1e-15\nn_s = 1\nseed = 42\nTk file = table.dat\n";

double synchronous_density(double k) { return -0.4 * std::pow(k / hubble, 2); }

/// Baryons get half the perturbations of the cold dark matter.
std::map<std::string, double> growing_mode(double k, bool newtonian) {
  const double delta = synchronous_density(k) - (newtonian ? 1.2 : 0);
  const double rate = hubble * synchronous_density(k) * h;  // delta' in 1/Mpc
  const double theta = newtonian ? -rate : 0;
  const double power = 2 * pi * pi * amplitude * delta * delta / (k * k * k);
  return {{"k (h/Mpc)", k},  {"d_cdm", delta}, {"d_tot", delta}, {"d_b", delta / 2},     {"t_cdm", theta},
          {"t_tot", theta},  {"phi", 0.6},     {"eta", 1},       {"h_prime", -2 * rate}, {"eta_prime", 0},
          {"t_b", rate / 2}, {"d_ncdm[0]", 0}, {"phi_prime", 7}, {"P (Mpc/h)^3", power}, {"t_ncdm[0]", rate}};
}

const Lines synchronous{"k (h/Mpc)", "d_cdm", "d_b", "t_b", "phi", "eta", "eta_prime", "h_prime"};
const Lines newtonian{"k (h/Mpc)", "d_cdm", "t_cdm", "d_tot", "t_tot"};
const Lines spectrum{"k (h/Mpc)", "P (Mpc/h)^3"};

/// Two lines of header, then k from 1e-4 to 0.1 h/Mpc.
std::string table_text(const Lines& columns, bool newtonian_gauge = false, const std::string& line_end = "\n") {
  std::string text = "# Transfer functions at redshift z=100" + line_end + "#";
  for (std::size_t i = 0; i < columns.size(); ++i) text += fmt::format(" {}:{}", i + 1, columns[i]);
  for (int row = 0; row <= 300; ++row) {
    const auto values = growing_mode(std::pow(10, -4 + row / 100.0), newtonian_gauge);
    text += line_end;
    for (const auto& column : columns) text += fmt::format(" {}", values.at(column));
  }
  return text;
}

std::map<Index, Particle> particles_of(Backend& backend, int species = 0) {
  std::map<Index, Particle> by_id;
  backend.read_particles(species, false, [&](std::span<const Particle> piece, std::span<const LocalPotential>) {
    for (const Particle& particle : piece) by_id[particle.id] = particle;
  });
  return by_id;
}

/// Component fastest, then x.
std::vector<double> field_of(Backend& backend, Quantity quantity, Index n) {
  const Index row_size = n * component_count(quantity);
  std::vector<double> field(n * n * row_size);
  backend.read_field(quantity, a, 1, [&](const FieldRows& rows) {
    std::ranges::copy(rows.values, field.begin() + (rows.z * n + rows.y_begin) * row_size);
  });
  return field;
}

std::unique_ptr<Backend> realised(const Settings& settings) {
  const Background background(settings.cosmology, settings.box_size);
  auto backend = reference::make_backend({settings.n, background.four_pi_g(), settings.gravity});
  make_basic_generator(settings, background, nullptr)->realise(*backend);
  return backend;
}

/// Three numbers per particle in order of ID, or one per node.
struct State {
  std::vector<double> displacements, momenta, phi, B;
  std::complex<double> longest_wave;  ///< the mode (1, 0, 0) of q_x over the lattice
};

State state_of(const Settings& settings) {
  const auto backend = realised(settings);
  State state{{}, {}, field_of(*backend, Quantity::phi, settings.n), field_of(*backend, Quantity::B, settings.n), 0};
  Settings unperturbed = read_settings(LAPSE_SOURCE_DIR "/data/demo.ini", {"A_s = 0", "Ngrid = 4"});
  unperturbed.species[0].tiling = settings.species[0].tiling;
  const auto lattice = particles_of(*realised(unperturbed));
  for (const auto& [id, particle] : particles_of(*backend)) {
    state.longest_wave += particle.q[0] * std::polar(1.0, -2 * pi * lattice.at(id).x[0]);
    for (int i = 0; i < 3; ++i) {
      state.displacements.push_back(particle.x[i] - lattice.at(id).x[i]);
      state.momenta.push_back(particle.q[i]);
    }
  }
  return state;
}

double rms(const std::vector<double>& values) {
  double sum = 0;
  for (const double value : values) sum += value * value;
  return std::sqrt(sum / static_cast<double>(values.size()));
}

/// The rms of values - factor * expected, over that of expected.
double mismatch(std::vector<double> values, const std::vector<double>& expected, double factor = 1) {
  for (std::size_t i = 0; i < values.size(); ++i) values[i] -= factor * expected.at(i);
  return rms(values) / rms(expected);
}

std::vector<double> of_particle(const std::vector<double>& values, Index id) {
  return {values.begin() + 3 * id, values.begin() + 3 * id + 3};
}

// gevolution 1.3 read a table with fewer rows than ours, which accounts for the tolerance.
TEST(DemoUniverse, StartsAsInGevolution) {
  constexpr double tolerance = 3e-4;
  Lines overrides{"Ngrid = 16", "tiling factor = 4"};
  const State gr = state_of(read_settings(LAPSE_SOURCE_DIR "/data/demo.ini", overrides));
  EXPECT_LT(mismatch(of_particle(gr.displacements, 0), {-2.827406e-4, -1.797159e-5, -2.437908e-4}), tolerance);
  EXPECT_LT(mismatch(of_particle(gr.momenta, 0), {-1.518710e-6, -4.141651e-7, -1.547373e-6}), tolerance);
  EXPECT_LT(mismatch(of_particle(gr.displacements, 4095), {-2.685252e-4, 1.118452e-4, 7.195459e-5}), tolerance);
  EXPECT_LT(mismatch(of_particle(gr.momenta, 4095), {-1.271355e-6, 5.378621e-7, 3.500995e-7}), tolerance);
  EXPECT_LT(mismatch({gr.phi[0], gr.phi[1 + 16 * (2 + 16 * 3)]}, {-3.561995e-7, 3.896059e-5}), tolerance);
  EXPECT_NEAR(rms(gr.phi) / 1.490274e-5, 1, tolerance);

  overrides.emplace_back("gravity theory = Newton");
  const State newton = state_of(read_settings(LAPSE_SOURCE_DIR "/data/demo.ini", overrides));
  EXPECT_LT(mismatch(of_particle(newton.displacements, 0), {-2.745911e-4, -1.421461e-5, -2.362032e-4}), tolerance);
  EXPECT_LT(mismatch(of_particle(newton.momenta, 0), {-1.519856e-6, -4.146519e-7, -1.548426e-6}), tolerance);
}

TEST(DemoUniverse, ItsTableGivesAwayAnotherCosmology) {
  const auto warnings = [](const Lines& overrides) {
    const Settings settings = read_settings(LAPSE_SOURCE_DIR "/data/demo.ini", overrides);
    return make_basic_generator(settings, Background(settings.cosmology, settings.box_size), nullptr)->warnings();
  };
  EXPECT_THAT(warnings({}), testing::IsEmpty());
  // (0.312046 + 0.009258) / (0.263771 + 0.009258), with the radiation at z = 100
  EXPECT_THAT(warnings({"omega_b = 0"}), ElementsAre(HasSubstr("1.177 times")));
}

class MatterUniverse : public testing::Test {
 protected:
  Settings settings(const std::string& table, const Lines& overrides = {}) {
    folder.write("table.dat", table);
    return read_settings(folder.write("run.ini", matter_universe), overrides);
  }
  State state(const std::string& table, const Lines& overrides = {}) { return state_of(settings(table, overrides)); }
  std::unique_ptr<Generator> generator(const std::string& table, const Lines& overrides = {}) {
    const Settings chosen = settings(table, overrides);
    return make_basic_generator(chosen, Background(chosen.cosmology, chosen.box_size), nullptr);
  }
  std::string errors(const std::string& table, const Lines& overrides = {}) {
    try {
      generator(table, overrides);
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  }

  InputFolder folder;
  const std::string plain = table_text(synchronous);
};

TEST_F(MatterUniverse, DepositedDensityIsThatOfLinearTheoryOnAnOddMesh) {
  constexpr Index n = 11;
  folder.write("centre.dat", gadget_bytes(2, {1, 1, 1}));
  const auto backend = realised(settings(
      plain, {"Ngrid = 11", "tiling factor = 11", "template file = centre.dat", "correct displacement = yes"}));
  const auto density = field_of(*backend, Quantity::rhoN, n);
  std::complex<double> measured;
  for (Index i = 0; i < n * n * n; ++i) {
    const Index phase = i % n + 2 * (i / n % n) + 3 * (i / (n * n));
    measured += std::polar(1.0 / (n * n * n), -2 * pi * static_cast<double>(phase) / n) * density[i];
  }

  const double k = 2 * pi * std::sqrt(14);
  double window = 1;
  for (const double t : {pi / n, 2 * pi / n, 3 * pi / n}) window *= std::sin(t) / t;
  const double number_contrast = synchronous_density(k / box) - 1.2 - 3 * 0.6;  // delta - 3 Phi in Poisson gauge
  const std::complex<double> deviate(-2.040867, -0.679734);
  const auto expected = -pi * std::sqrt(amplitude / (k * k * k)) * number_contrast * window * deviate;
  EXPECT_LT(std::abs(measured / expected - 1.0), 1e-5);
}

TEST_F(MatterUniverse, BothGaugesGiveTheSameGrowingMode) {
  for (const std::string gravity : {"gravity theory = GR", "gravity theory = Newton"}) {
    const State expected = state(plain, {gravity, "Pk outputs = B"});
    const State other = state(table_text(newtonian, true), {gravity, "Pk outputs = B"});
    EXPECT_LT(mismatch(other.displacements, expected.displacements), 1e-7) << gravity;
    EXPECT_LT(mismatch(other.momenta, expected.momenta), 1e-7) << gravity;
    EXPECT_LT(mismatch(other.phi, expected.phi), 1e-7) << gravity;
  }
}

TEST_F(MatterUniverse, AMatterSpectrumGivesTheSameGrowingMode) {
  for (const std::string gravity : {"gravity theory = GR", "gravity theory = Newton"}) {
    const Lines common{gravity, "correct displacement = yes", "k-domain = sphere"};
    const State expected = state(plain, common);
    Lines overrides = common;
    overrides.emplace_back("mPk file = table.dat");
    const State other = state(table_text(spectrum), overrides);
    EXPECT_LT(mismatch(other.displacements, expected.displacements), 1e-7) << gravity;

    // The momenta come from the phi of the deposited particles, and so carry the mesh's response.
    const double window = std::sin(pi / 12) / (pi / 12);
    const double k2 = 4 * pi * pi;
    const double mesh_k2 = k2 * window * window;
    const double screening = gravity.ends_with("GR") ? 7.5 * std::pow(hubble * box, 2) : 0;
    const double response = window * (1 + screening / k2) / (1 + screening / mesh_k2);
    EXPECT_LT(std::abs(other.longest_wave / expected.longest_wave - response), 1e-6) << gravity;
  }
}

TEST_F(MatterUniverse, BaryonsTakeTheirShare) {
  const auto with = [&](const std::string& treatment, double fraction) {
    return state(plain, {"gravity theory = Newton", "baryon treatment = " + treatment,
                         fmt::format("Omega_b = {}", fraction), fmt::format("Omega_cdm = {}", 1 - fraction)});
  };
  const State cdm = with("ignore", 0.3);
  const auto expect_share = [&](const State& mixed, Index id, double share) {
    const double factor = 1 - share / 2;
    EXPECT_LT(mismatch(of_particle(mixed.displacements, id), of_particle(cdm.displacements, id), factor), 1e-6);
    EXPECT_LT(mismatch(of_particle(mixed.momenta, id), of_particle(cdm.momenta, id), factor), 1e-6);
  };
  expect_share(with("blend", 0.3), 16, 0.3);
  const State many = with("hybrid", 0.3);
  expect_share(many, 16, 1);
  expect_share(many, 17, 0.2);
  const State few = with("hybrid", 0.1);
  expect_share(few, 16, 0.8);
  expect_share(few, 17, 0);
}

TEST_F(MatterUniverse, ANewtonianRunGetsAMetricOnlyIfItIsWritten) {
  const State without = state(plain, {"gravity theory = Newton", "Pk outputs = phi, delta"});
  const State with = state(plain, {"gravity theory = Newton", "snapshot outputs = chi"});
  EXPECT_EQ(rms(without.phi) + rms(without.B), 0);
  EXPECT_EQ(with.phi, state(plain).phi);
  EXPECT_GT(rms(with.B), 0);
  EXPECT_EQ(with.momenta, without.momenta);
}

TEST_F(MatterUniverse, ParticlesCarryAllTheMatter) {
  const auto species = generator(plain, {"Omega_cdm = 0.2", "Omega_b = 0.1"})->species();
  ASSERT_EQ(species.size(), 1U);
  EXPECT_EQ(species[0].tag, "cdm");
  EXPECT_EQ(species[0].count, 1728);
  EXPECT_DOUBLE_EQ(species[0].particle_mass, 0.3 / 1728);
}

TEST_F(MatterUniverse, SampledBaryonsAreASpeciesOfTheirOwn) {
  const Lines overrides{"gravity theory = Newton", "baryon treatment = sample", "Omega_b = 0.2", "Omega_cdm = 0.8"};
  const auto species = generator(plain, overrides)->species();
  ASSERT_EQ(species.size(), 2U);
  EXPECT_DOUBLE_EQ(species[0].particle_mass, 0.8 / 1728);
  EXPECT_DOUBLE_EQ(species[1].particle_mass, 0.2 / 1728);
  const auto backend = realised(settings(plain, overrides));
  EXPECT_NEAR(particles_of(*backend, 1).at(5).q[1] / particles_of(*backend, 0).at(5).q[1], 0.5, 1e-6);
}

const Lines with_neutrinos{"gravity theory = Newton", "Omega_cdm = 0.9", "T_cmb = 2.7255", "m_ncdm = 0.1, 0.2"};

Lines joined(Lines lines, const Lines& more) {
  lines.insert(lines.end(), more.begin(), more.end());
  return lines;
}

TEST_F(MatterUniverse, NonColdSpeciesNeedColumnsOnlyIfTheyHaveParticles) {
  const std::string table = table_text(joined(synchronous, {"d_ncdm[0]", "t_ncdm[0]"}));
  EXPECT_THAT(errors(table, with_neutrinos), HasSubstr("lacks the columns d_ncdm[1], t_ncdm[1];"));
  const Settings chosen = settings(table, joined(with_neutrinos, {"tiling factor = 3, 2, 0"}));
  const auto backend = realised(chosen);
  EXPECT_EQ(backend->own_particles(2), 0);
  // In this table the first species is at rest in N-body gauge, so its momenta are the thermal ones.
  const double unit = 8.61733e-5 * 0.71611 * 2.7255 / 0.1;
  EXPECT_NEAR(particles_of(*backend, 1).at(1).q[0] / unit, 1.586021, 2e-6);
}

TEST_F(MatterUniverse, AMatterSpectrumMovesNonColdSpeciesWithTheColdOne) {
  const Settings chosen = settings(table_text(spectrum), joined(with_neutrinos, {"mPk file = table.dat"}));
  const auto backend = realised(chosen);
  const Particle cold = particles_of(*backend, 0).at(77);
  const Particle warm = particles_of(*backend, 2).at(77);
  EXPECT_EQ(warm.x, cold.x);

  const Background background(chosen.cosmology, box);
  const double matter = 1.5 * chosen.cosmology.matter();
  const double radiation = background.density(a) - chosen.cosmology.matter() - chosen.cosmology.lambda() * a * a * a;
  const double flow = warm.q[2] - background.thermal_momentum(1) * thermal_deviate(43, 77)[2];
  EXPECT_NEAR(flow / cold.q[2], (matter + 2 * radiation) / (matter + radiation), 1e-6);
}

TEST_F(MatterUniverse, ATableReadsTheSameInAnyLayout) {
  Lines shuffled(synchronous.rbegin(), synchronous.rend());
  shuffled.insert(shuffled.begin(), {"phi_prime", "t_cdm"});
  const auto expected = state(plain).momenta;
  for (const std::string& table : {table_text(shuffled), table_text(synchronous, false, "\r"),
                                   "\xEF\xBB\xBF" + table_text(synchronous, false, "\t\r\n\r\n")}) {
    EXPECT_EQ(state(table).momenta, expected);
  }
  std::string unnumbered = "#";
  for (const auto& name : shuffled) unnumbered += '\t' + name;
  const std::string rows = table_text(shuffled);
  EXPECT_EQ(state(unnumbered + rows.substr(rows.find('\n', rows.find("1:")))).momenta, expected);

  std::string moved = rows;
  moved.replace(moved.find(" 1:"), 3, " 17:");
  EXPECT_EQ(state(moved).momenta, expected);
  EXPECT_THAT(generator(moved)->warnings(), Contains(HasSubstr("not numbered")));

  const std::string labelled = table_text(spectrum);
  const std::string bare = "k  P\n" + labelled.substr(labelled.find("^3") + 2);
  EXPECT_EQ(state(bare, {"mPk file = table.dat"}).momenta, state(labelled, {"mPk file = table.dat"}).momenta);
}

TEST_F(MatterUniverse, AMatterSpectrumInUnitsWithoutHIsRefused) {
  const std::string labelled = table_text(spectrum);
  const auto headed = [&](const std::string& heading) {
    return errors(heading + labelled.substr(labelled.find("^3") + 2), {"mPk file = table.dat"});
  };
  for (const std::string heading : {"# k [1/Mpc]  P [Mpc^3]", "k (Mpc^-1)  P(k)", "# 1:k (1/Mpc) 2:P (Mpc^3)"}) {
    EXPECT_THAT(headed(heading), HasSubstr("(Mpc/h)^3")) << heading;
  }
  for (const std::string heading : {"# k/h  P", "# k [h Mpc^-1]  P [h^-3 Mpc^3]", "# k [h/Mpc]  P [Mpc^3/h^3]"}) {
    EXPECT_EQ(headed(heading), "accepted") << heading;
  }
}

TEST_F(MatterUniverse, ATableBeyondTheStatedLimitsIsRefused) {
  std::string row;
  for (int column = 0; column < 1001; ++column) row += " 1";
  EXPECT_THAT(errors(row), HasSubstr("line 1: 1001 columns exceed the limit of 1000"));
  EXPECT_THAT(errors(std::string(1'000'001, '\n')), HasSubstr("limit of 1000000 lines"));
  EXPECT_THAT(errors("#\n#" + std::string(1 << 20, ' ')), HasSubstr("line 2 is longer than the limit of 1 MiB"));
  EXPECT_THAT(errors(std::string((64 << 20) + 1, '\n')), HasSubstr("limit of 64 MiB"));
}

TEST_F(MatterUniverse, AMissingColumnIsNamedWithTheRemedy) {
  for (std::size_t i = 1; i < synchronous.size(); ++i) {
    Lines columns = synchronous;
    columns.erase(columns.begin() + static_cast<Index>(i));
    EXPECT_THAT(errors(table_text(columns), {"Omega_cdm = 0.9", "Omega_b = 0.1"}),
                AllOf(HasSubstr("run.ini:11: Tk file: "), HasSubstr("lacks the columns " + synchronous[i]),
                      HasSubstr("extra metric transfer functions = yes")));
  }
  EXPECT_THAT(errors("# k/h CDM\n1 2\n2 3\n3 4\n"), HasSubstr("CAMB"));
  EXPECT_THAT(errors(plain, {"mPk file = table.dat"}), HasSubstr("output = mPk"));
}

TEST_F(MatterUniverse, ATableThatContradictsTheSettingsIsRefusedWithBothNumbers) {
  EXPECT_THAT(errors(plain, {"initial redshift = 99"}), HasSubstr("for z = 100, but the initial redshift is 99"));
  for (const std::string header : {"# at z = 49.", "# Redshift: 49 2024-01-01", "# T(k) (redshift z=4.9e1, h=0.5)"}) {
    EXPECT_THAT(errors(header + plain.substr(plain.find('\n'))), HasSubstr("for z = 49,")) << header;
  }
  EXPECT_THAT(errors(plain, {"boxsize = 100"}), HasSubstr("k = 0.1 h/Mpc, but the mesh needs k up to 0.435312"));
  EXPECT_THAT(errors(plain, {"boxsize = 1e5"}), HasSubstr("k = 0.0001 h/Mpc, but the box needs k down to 6.28319e-05"));
  EXPECT_THAT(errors(table_text(spectrum), {"mPk file = table.dat", "initial redshift = 49", "boxsize = 100"}),
              AllOf(HasSubstr("z = 100"), HasSubstr("ends at")));
  EXPECT_THAT(errors(table_text(synchronous, true)), HasSubstr("columns of synchronous gauge"));
}

TEST_F(MatterUniverse, ADamagedTableIsRefusedWithItsLine) {
  EXPECT_THAT(errors(plain + "\n1 1 1 nan 1 1 1 1"), HasSubstr("line 304: 'nan' in column 4"));
  EXPECT_THAT(errors("0,1 2,5"), HasSubstr("the decimal mark is a point"));
  EXPECT_THAT(errors(plain + "\n1 1 1"), HasSubstr("line 304: 3 entries"));
  EXPECT_THAT(errors(plain + "\n" + plain), HasSubstr("line 306: k = 0.0001"));
  EXPECT_THAT(errors(table_text(spectrum) + "\n1 -1", {"mPk file = table.dat"}), HasSubstr("line 304: P = -1"));
  EXPECT_THAT(errors("# 1:k 2:phi 3:phi\n"), HasSubstr("two columns"));
  EXPECT_THAT(errors("# 1:k 2:phi\n1\n2\n3\n"), HasSubstr("names 2 columns"));
  EXPECT_THAT(errors("", {"template file = run.ini"}), AllOf(HasSubstr("0 rows"), HasSubstr("Gadget's format")));
}

TEST_F(MatterUniverse, DoubtsBecomeWarnings) {
  EXPECT_THAT(generator(plain)->warnings(), testing::IsEmpty());
  EXPECT_THAT(generator(plain.substr(plain.find('\n')))->warnings(), ElementsAre(HasSubstr("states no redshift")));
  Lines columns = synchronous;
  columns.emplace_back("d_ncdm[0]");
  EXPECT_THAT(generator(table_text(columns))->warnings(), ElementsAre(HasSubstr("massive neutrinos")));
  EXPECT_THAT(generator(plain, {"Ngrid = 5"})->warnings(), ElementsAre(HasSubstr("no initial perturbations")));
  EXPECT_THAT(generator(plain, {"Ngrid = 24", "correct displacement = yes", "k-domain = sphere"})->warnings(),
              testing::IsEmpty());
  EXPECT_THAT(generator(plain, {"Ngrid = 24", "correct displacement = yes", "scheme = gevolution"})->warnings(),
              ElementsAre(AllOf(HasSubstr("run.ini:4: template file"), HasSubstr("vanishes"))));
}

}  // namespace
}  // namespace lapse
