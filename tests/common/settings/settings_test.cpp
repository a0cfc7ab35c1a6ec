#include "common/settings/settings.hpp"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cctype>
#include <string>
#include <utility>
#include <vector>

#include "common/core/errors.hpp"
#include "common/core/text_file.hpp"
#include "common/core/words.hpp"
#include "common/settings/assignments.hpp"
#include "common/settings/cones.hpp"
#include "common/settings/keys.hpp"
#include "tests/common/settings/input_folder.hpp"

namespace lapse {
namespace {

using namespace std::string_literals;
using testing::AllOf;
using testing::Contains;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::Not;
using Lines = std::vector<std::string>;
/// Lines to add to a file, and part of the message that they must draw.
using Cases = std::vector<std::pair<std::string, std::string>>;

/// Ten lines, so that a test's own begin at line 11.
constexpr const char* plain =
    "boxsize = 320\nNgrid = 64\ninitial redshift = 100\ntemplate file = sc1_crystal.dat\ntiling factor = 16\n"
    "Tk file = table.dat\nOmega_cdm = 0.25\nPk redshifts = 0, 3\nPk outputs = phi\nOmega_b = 0.04\n";

std::string replaced(const std::string& text, char from, const std::string& to) {
  std::string result;
  for (const char c : text) result += c == from ? to : std::string(1, c);
  return result;
}

std::string widened(const std::string& text, std::size_t zeros_before, std::size_t zeros_after) {
  std::string result;
  for (const char c : text) result += std::string(zeros_before, '\0') + c + std::string(zeros_after, '\0');
  return result;
}

class SettingsFile : public testing::Test {
 protected:
  SettingsFile() { folder.write("table.dat", ""); }

  Settings read_text(const std::string& text, const Lines& overrides = {}) {
    return read_settings(folder.write("run.ini", text), overrides);
  }
  Settings with(const std::string& lines, const Lines& overrides = {}) { return read_text(plain + lines, overrides); }
  Settings set(const std::string& assignment) { return with("", {assignment}); }

  std::string errors(const std::string& text, const Lines& overrides = {}) {
    try {
      read_text(text, overrides);
    } catch (const InputError& error) {
      return error.what();
    }
    return "accepted";
  }
  void expect_line_refused(const Cases& cases) {
    for (const auto& [line, cause] : cases) {
      EXPECT_THAT(errors(plain + line), AllOf(HasSubstr("run.ini:11: "), HasSubstr(cause))) << line;
    }
  }
  void expect_override_refused(const Cases& cases) {
    for (const auto& [line, cause] : cases) {
      EXPECT_THAT(errors(plain, {line}), AllOf(HasSubstr("--set: "), HasSubstr(cause))) << line;
    }
  }

  InputFolder folder;
};

TEST_F(SettingsFile, HasGevolutionsDefaults) {
  const Settings settings = with("");
  EXPECT_THAT(settings.warnings, IsEmpty());
  EXPECT_EQ(settings.box_size, 320);
  EXPECT_EQ(settings.n, 64);
  EXPECT_EQ(settings.relaxation_redshift, 100);
  EXPECT_EQ(settings.cosmology.radiation(), 0);
  EXPECT_EQ(settings.initial.baryons, BaryonTreatment::blend);
  EXPECT_THAT(settings.output.spectrum_redshifts, ElementsAre(3, 0));
}

TEST_F(SettingsFile, RefusesAMetricIntervalThatTheRunCannotHave) {
  EXPECT_EQ(set("metric interval = 5").metric_interval, 5);
  expect_line_refused({{"metric interval = 2\nscheme = gevolution", "since 'scheme = gevolution' needs the stress"},
                       {"metric interval = 2\ntensor evolution = yes", "since tensor evolution needs the stress"},
                       {"metric interval = 0", "1000"}});
}

TEST_F(SettingsFile, EachRunKeyReachesItsField) {
  const Settings settings = with(
      "relaxation redshift = 50\nCourant factor = 48\ntime step limit = 0.04\ngravity theory = Newton\n"
      "vector method = elliptic\ngradient order = 1\nseed = -7\ncorrect displacement = yes\nk-domain = sphere\n"
      "baryon treatment = hybrid\nA_s = 2e-9\nn_s = 0.9\nk_pivot = 0.002\n");
  EXPECT_EQ(settings.relaxation_redshift, 50);
  EXPECT_EQ(settings.courant_factor, 48);
  EXPECT_EQ(settings.time_step_limit, 0.04);
  EXPECT_EQ(settings.gravity, Gravity::newton);
  EXPECT_EQ(settings.vector_method, VectorMethod::elliptic);
  EXPECT_EQ(settings.gradient_order, 1);
  const InitialSettings& initial = settings.initial;
  EXPECT_EQ(settings.species.at(0).tiling, 16);
  EXPECT_EQ(initial.seed, -7);
  EXPECT_TRUE(initial.correct_displacement && initial.sphere && !initial.fixed_amplitudes);
  EXPECT_EQ(initial.baryons, BaryonTreatment::hybrid);
  EXPECT_THAT((std::vector{initial.amplitude, initial.tilt, initial.pivot}), ElementsAre(2e-9, 0.9, 0.002));
}

TEST_F(SettingsFile, EachOutputKeyReachesItsField) {
  const OutputSettings output =
      with(
          "output path = my run/\ngeneric file base = g\nsnapshot file base = s\nPk file base = p\nPk bins = 31\n"
          "snapshot redshifts = 1, -0.5, 2\nsnapshot outputs = Bi, GW, Pot, rho, particles, multi-gadget\n"
          "downgrade factor = 4\noutput timing = gevolution\n")
          .output;
  EXPECT_THAT((Lines{output.path, output.generic_base, output.snapshot_base, output.spectrum_base}),
              ElementsAre("my run/", "g", "s", "p"));
  EXPECT_THAT((std::vector{output.bins, output.downgrade}), ElementsAre(31, 4));
  EXPECT_THAT(output.snapshot_redshifts, ElementsAre(2, 1, -0.5));
  using enum Output;
  EXPECT_EQ(output.snapshots, (std::set{B, hij, psiN, T00, pcls, multi_gadget2}));
  EXPECT_EQ(output.timing, OutputTiming::gevolution);
}

TEST_F(SettingsFile, DensitiesAreThoseOfGevolution) {
  const Cosmology stock = with("T_cmb = 2.7255", {"omega_cdm = 0.12038", "omega_b = 0.022032"}).cosmology;
  EXPECT_NEAR(stock.matter(), 0.31204608, 1e-8);
  EXPECT_NEAR(stock.radiation(), 9.166814e-5, 1e-11);

  const Cosmology other = with("h = 0.5\nomega_b = 0.01\nomega_g = 1e-5\nOmega_ur = 3e-5\n").cosmology;
  EXPECT_DOUBLE_EQ(other.baryons, 0.04);
  EXPECT_DOUBLE_EQ(other.photons, 4e-5);
  EXPECT_DOUBLE_EQ(other.massless_neutrinos, 3e-5);
}

TEST_F(SettingsFile, ReadsTheSameHoweverItWasSaved) {
  const Lines expected = with("").used_lines;
  const std::string text = plain;
  const std::string windows = replaced(text, '\n', "\r\n");
  const Lines forms{"\xEF\xBB\xBF" + text,
                    "\xFF\xFE" + widened(windows, 0, 1),
                    "\xFE\xFF" + widened(text, 1, 0),
                    widened(text, 0, 1),
                    "\xFF\xFE\0\0"s + widened(text, 0, 3),
                    windows + "\x1A",
                    replaced(text, '\n', "\r"),
                    replaced(text, '\n', "  # Gen\xE8ve = 3\n\n"),
                    replaced(text, '\n', "  # next line\xC2\x85"),
                    replaced(text, '\n', "  # line separator\xE2\x80\xA8"),
                    replaced(text, '=', "\t=\t"),
                    replaced(text, ' ', "\xC2\xA0"),
                    replaced(text, ' ', "\xA0"),
                    text.substr(0, text.size() - 1),
                    "; seed = 5\n=======\n" + text + "seed =\nsnapshot outputs = # none\nNgrid =\noutput path = ''\n"};
  for (std::size_t i = 0; i < forms.size(); ++i) {
    const Settings settings = read_text(forms[i]);
    EXPECT_EQ(settings.used_lines, expected) << "form " << i;
    EXPECT_THAT(settings.warnings, IsEmpty()) << "form " << i;
  }
}

TEST_F(SettingsFile, ReadsValuesAsPeopleTypeThem) {
  EXPECT_EQ(set("Ngrid = 32.0").n, 32);
  EXPECT_EQ(set("ngrid=+32.").n, 32);
  EXPECT_EQ(set("A_s = 1d-9").initial.amplitude, 1e-9);
  EXPECT_EQ(set("Initial  Redshift = .5E+2").initial_redshift, 50);
  EXPECT_TRUE(set("fixed amplitudes = True").initial.fixed_amplitudes);
  EXPECT_EQ(set("gravity theory = newtonian").gravity, Gravity::newton);
  EXPECT_EQ(set("output path = \"a b/\"").output.path, "a b/");
  EXPECT_THAT(set("Pk redshifts = 1 10\t0.5").output.spectrum_redshifts, ElementsAre(10, 1, 0.5));
  EXPECT_THAT(set("Pk redshifts = 100,50, 0,").output.spectrum_redshifts, ElementsAre(100, 50, 0));
  EXPECT_EQ(set("Pk outputs = PHI delta").output.spectra, (std::set{Output::phi, Output::delta}));
}

TEST(Keys, AreFoundInAnyLetterCaseUnlessTwoFit) {
  for (const Key& key : all_keys()) {
    std::string upper(key.name);
    for (char& c : upper) c = static_cast<char>(std::toupper(c));
    EXPECT_EQ(find_key(key.name), &key);
    if (upper.starts_with("OMEGA") && key.name != "Omega_k" && key.name != "Omega_smg") {
      EXPECT_THROW(find_key(upper), BadInput) << upper;
    } else {
      EXPECT_EQ(find_key(upper), &key) << upper;
      EXPECT_EQ(find_key(lower_case(upper)), &key) << upper;
    }
  }
}

TEST_F(SettingsFile, TakesLongListsUpToAStatedLimit) {
  std::string list = "Pk redshifts =";
  for (std::size_t z = 0; z < max_list_length; ++z) list += " " + std::to_string(z);
  EXPECT_EQ(set(list).output.spectrum_redshifts.size(), max_list_length);
  expect_override_refused({{list + " 0.5", "limit of 100000"}});
  for (const std::string key : {"Pk outputs", "template file", "tiling factor"}) {
    expect_override_refused(
        {{key + " = 1" + replaced(std::string(max_list_length, ','), ',', ",1"), "limit of 100000"}});
  }

  std::string cones;
  for (std::size_t i = 0; i <= max_cones; ++i) cones += "lightcone " + std::to_string(i) + " vertex = 0, 0, 0\n";
  EXPECT_THAT(errors(plain + cones), HasSubstr("run.ini:1011: lightcone 1000 vertex: 1001 cones exceed the limit"));
}

TEST_F(SettingsFile, RefusesWrongOrAmbiguousValues) {
  expect_override_refused({{"Ngrid = 64.5", "Ngrid: 64.5 is not a whole number"},
                           {"Ngrid = 3", "from 4 to 65536"},
                           {"Ngrid = 65537", "from 4 to 65536"},
                           {"tiling factor = 1.5", "whole number"},
                           {"tiling factor = 0", "at least 1"},
                           {"boxsize = 320 Mpc", "'320 Mpc' is not a finite number"},
                           {"boxsize = nan", "finite"},
                           {"boxsize = 1e999", "finite"},
                           {"boxsize = 0x10", "finite"},
                           {"initial redshift = -1", "above -1"},
                           {"Pk redshifts = 0,5 1,5", "ambiguous"},
                           {"Pk redshifts = 0,05", "ambiguous"},
                           {"Pk redshifts = 3,,1", "empty entry"},
                           {"Pk redshifts = 3, -2", "above -1"},
                           {"Pk outputs = phi; chi", "commas"},
                           {"Omega_cdm = 1.1", "more than 1"},
                           {"Tk file = absent.dat", "'absent.dat' is neither"},
                           {"template file = glass.dat", "'glass.dat' is neither"},
                           {"Ngrid", "key = value"},
                           {"output path = run#2/", "comment"}});
  expect_line_refused({{"h = 0,67", "h: '0,67' is not one number"},
                       {"h = 67", "at most 10"},
                       {"seed = 1e3", "exponent"},
                       {"seed = 4294967296", "must be from"},
                       {"gravity theory = nDGP", "'nDGP' is not one of: GR, Newton"},
                       {"correct displacement = maybe", "yes, no"},
                       {"Courant factor = 0", "above 0"},
                       {"omega_b = -0.02", "at least 0"},
                       {"downgrade factor = 3", "must divide Ngrid = 64"},
                       {"output path = out/ ; scratch", "semicolon"},
                       {"output path = “out/”", "stray quote"},
                       {"lightcone outputs = phi; chi\nlightcone vertex = 0, 0, 0", "commas"},
                       {"output path = ~/out/", "not expanded"},
                       {"ngrid = 32", "Ngrid: is '32' here but '64' on line 2"},
                       {"OMEGA_B = 0.02", "omega_b or Omega_b"},
                       {"seed 42", "key = value"},
                       {"seed: 42", "key = value"},
                       {"  chi, B", "on one line"},
                       {"  1, 0.5", "on one line"}});
  EXPECT_THAT(errors(plain, {"Omega_cdm = 0", "Omega_b = 0"}), HasSubstr("no matter"));
  EXPECT_THAT(errors(plain + "omega_cdm = 0.12"s),
              HasSubstr("run.ini:7: Omega_cdm: means Omega = 0.25, but omega_cdm"));
}

TEST_F(SettingsFile, RefusesMissingFeaturesAndOtherPhysicsByName) {
  for (const std::string line :
       {"IC generator = LTB", "IC generator = prevolution", "snapshot outputs = phi, hij_prime_norm",
        "gradient order = 3", "hijfile = h.h5", "Omega_k = 0.01", "Omega_smg = -1", "fR0 = -1e-5", "betastar = 1",
        "defects = straight", "w_kessence = -0.9", "f(R) type = Hu-Sawicki", "IC generator = express",
        "IC generator = FalconIC", "IC generator = SONG", "P_k_ini type = external_Pk", "Pk_ini_type = inflation_V",
        "ic = ad&cdi"}) {
    const std::string key = line.substr(0, line.find(" ="));
    EXPECT_THAT(errors(plain + line), AllOf(HasSubstr("run.ini:11: " + key + ": "), HasSubstr("does not support")));
  }
}

TEST_F(SettingsFile, RefusesCosmologyThatItWouldSkip) {
  expect_line_refused({{"H0 = 67", "as h"},
                       {"sigma8 = 0.8", "as A_s"},
                       {"ln10^{10}A_s = 3.04", "as A_s"},
                       {"Omega_m = 0.3", "omega_cdm"},
                       {"Omega_Lambda = 0.7", "closes"},
                       {"omega_cmd = 0.12", "'omega_cdm'"},
                       {"Omega_bb = 0.05", "'Omega_b'"},
                       {"ns = 0.96", "'n_s'"},
                       {"Tcmb = 2.7", "'T_cmb'"},
                       {"m_ncmd = 0.1", "'m_ncdm'"}});
}

TEST_F(SettingsFile, IsSilentOnValuesThatAskForNothingAndOnKeysForClass) {
  const Settings settings = with(
      "IC generator = basic\nN_ncdm = 0\nOmega_k = 0.0\nw0_fld = -1\nradiation treatment = background\nLPT order = 1\n"
      "lightcone file base = cone\nmove limit = 1\nswitch delta_rad = 3\ntensor evolution = no\nPk window = "
      "gevolution\n"
      "output = mPk, dTk\ngauge = Newtonian\nP_k_ini type = analytic_Pk\nP_k_max_h/Mpc = 192\nz_pk = 100\nroot = c_\n"
      "extra metric transfer functions = yes\nnon linear = halofit\nwrite background = yes\nspectra_verbose = 1\n"
      "ic = ad\nmodes = s\nk_output_values = 0.1\nhmcode_version = 2020\nmatter_source_in_current_gauge = no\n");
  EXPECT_THAT(settings.warnings, IsEmpty());
}

TEST_F(SettingsFile, WarnsOfWhatHasNoEffect) {
  const Cases cases{{"Pk redshift = 1", "Pk redshift: unknown key, ignored; the nearest is 'Pk redshifts'"},
                    {"snapshot outputs = phi, Gadgte2\nsnapshot redshifts = 0", "the nearest is 'Gadget2'"},
                    {"lightcone 12 vertx = 1", "the nearest is 'lightcone 12 vertex'"},
                    {"lightcone 0 file base = a", "the nearest is 'lightcone file base'"},
                    {"lightcone outputs = phi, Gadgte2\nlightcone vertex = 0, 0, 0", "the nearest is 'Gadget2'"},
                    {"deg_ncdm = 1,5\nm_ncdm = 0.06\nT_cmb = 2.7", "2 entries for 1 species"},
                    {"snapshot outputs = phi, delta\nsnapshot redshifts = 0", "'delta' is left out"},
                    {"snapshot outputs = phi chi\nsnapshot redshifts = 0", "only a blank"},
                    {"snapshot redshifts = 1, 1\nsnapshot outputs = phi", "more than once"},
                    {"snapshot redshifts = 1", "writes nothing"},
                    {"Ngrid = 64.0", "repeats line 2"},
                    {"tracer factor = 1, 8", "2 entries for 1 species"},
                    {"m_ncdm = 0.06\nN_ncdm = 0", "unused"},
                    {"fluid treatment = CLASS", "no fluid"},
                    {"metric file = table.dat", "not used by this"},
                    {"My first run", "no '='"}};
  for (const auto& [lines, text] : cases) {
    EXPECT_THAT(with(lines).warnings, ElementsAre(AllOf(HasSubstr("run.ini:11: "), HasSubstr(text)))) << lines;
  }
  EXPECT_THAT(set("Pk outputs =").warnings, Contains(HasSubstr("no snapshot and no spectrum")));
  EXPECT_THAT(set("Omega_b =").warnings, ElementsAre(HasSubstr("no baryons")));
  EXPECT_THAT(with("", {"Omega_cdm =", "Omega_b ="}).warnings, ElementsAre(HasSubstr("Omega_cdm is 1")));
}

TEST_F(SettingsFile, ReportsAllProblemsAtOnceInLineOrder) {
  const std::string file = (folder.path() / "run.ini").string();
  EXPECT_EQ(errors("Ngrid = 2\r\nH0 = 70\r\ntemplate file = sc1_crystal.dat\rboxsize = x\nTk file = table.dat"),
            file + ": initial redshift: is missing\n" + file + ":1: Ngrid: 2 must be from 4 to 65536\n" + file +
                ":2: H0: is not read; give the Hubble constant as h, in 100 km/s/Mpc\n" + file +
                ":4: boxsize: 'x' is not a finite number");
  EXPECT_THAT(errors(plain + "T_cmb = 2.7"s, {"Omega_cdm = x"}), Not(HasSubstr("more than 1")));
}

TEST_F(SettingsFile, ReportsMisspeltKeysWithTheErrorsButNoMereEffectsOfThose) {
  const std::string file = (folder.path() / "run.ini").string();
  EXPECT_EQ(errors(plain + "box size = 320\nsnapshot outputs = phi\nsnapshot redshifts = x"s, {"boxsize ="}),
            "warning: " + file + ":11: box size: unknown key, ignored; the nearest is 'boxsize'\n" + file +
                ": boxsize: is missing\n" + file + ":13: snapshot redshifts: 'x' is not a finite number");
}

TEST_F(SettingsFile, RefusesWhatIsNoSettingsFile) {
  EXPECT_THAT(errors(""), HasSubstr("no line of the form"));
  EXPECT_THAT(errors("Ngrid = 64\n\0\0\0"s), HasSubstr("not a text file"));
  EXPECT_THAT(errors("\xFF\xFE" + widened(plain, 0, 1) + "x"), HasSubstr("damaged"));
  EXPECT_THAT(errors(plain + std::string(max_line_length + 1, '#')), HasSubstr("line 11 is longer than"));
  EXPECT_THAT(errors(std::string(max_settings_bytes + 1, '\n')), HasSubstr("limit of 4 MiB"));
  EXPECT_EQ(errors(plain + std::string(max_settings_lines - 10, '\n')), "accepted");
  EXPECT_THAT(errors(plain + std::string(max_settings_lines - 9, '\n')), HasSubstr("limit of 20000 lines"));
  EXPECT_THROW(read_settings(folder.path() / "absent.ini"), InputError);
  EXPECT_THROW(read_settings(folder.path()), InputError);
}

TEST_F(SettingsFile, AnOverrideReplacesEverySpellingOfItsQuantity) {
  EXPECT_EQ(with("h = 0.5", {"omega_b = 0.02"}).cosmology.baryons, 0.08);
  EXPECT_EQ(with("T_cmb = 2.7", {"Omega_g = 1e-4"}).cosmology.photons, 1e-4);
  EXPECT_EQ(with("Ngrid = wrong", {"Ngrid = 8", "Ngrid = 16"}).n, 16);
  EXPECT_EQ(with("seed = 5", {"seed ="}).initial.seed, 0);
  EXPECT_FALSE(with("mPk file = table.dat", {"Tk file = table.dat"}).initial.matter_spectrum);
  EXPECT_TRUE(with("mPk file = table.dat", {"Tk file ="}).initial.matter_spectrum);
  EXPECT_THAT(with("lightcone 0 vertex = 1, 2, 3", {"lightcone 0 vertex ="}).warnings, IsEmpty());
}

TEST_F(SettingsFile, AMatterSpectrumTakesPrecedenceAndIgnoresBaryons) {
  const Settings settings = with("mPk file = table.dat\nbaryon treatment = blend\n");
  EXPECT_TRUE(settings.initial.matter_spectrum && !settings.initial.transfer_table);
  EXPECT_EQ(settings.initial.baryons, BaryonTreatment::ignore);
  EXPECT_THAT(settings.warnings, ElementsAre(HasSubstr("precedence"), HasSubstr("becomes 'ignore'")));
}

TEST_F(SettingsFile, UsedLinesKeepOrderAndValuesAndReadBack) {
  const Lines used =
      with("gauge = x\nSEED=042  # answer\nunknown = 1\nseed = 42\n", {"Ngrid=8.0", "h = 0.7"}).used_lines;
  EXPECT_THAT(used,
              ElementsAre("boxsize = 320", "Ngrid = 8.0", "initial redshift = 100", "template file = sc1_crystal.dat",
                          "tiling factor = 16", "Tk file = table.dat", "Omega_cdm = 0.25", "Pk redshifts = 0, 3",
                          "Pk outputs = phi", "Omega_b = 0.04", "seed = 042", "h = 0.7"));
  std::string text;
  for (const auto& line : used) text += line + '\n';
  EXPECT_EQ(read_text(text).used_lines, used);
}

TEST_F(SettingsFile, PathsAreTriedFromTheWorkingDirectoryThenBesideTheFile) {
  const auto table = [&] { return with("").initial.transfer_table.value_or(InputFile{}); };
  EXPECT_EQ(table().path, folder.path() / "table.dat");
  EXPECT_THAT(table().origin, testing::EndsWith("run.ini:6: Tk file"));

  const InputFolder working;
  working.write("table.dat", "");
  const auto before = std::filesystem::current_path();
  std::filesystem::current_path(working.path());
  EXPECT_EQ(table().path, "table.dat");
  std::filesystem::current_path(before);
}

TEST_F(SettingsFile, AStockTemplateIsBuiltInUnlessItsFileExists) {
  EXPECT_EQ(set("template file = /elsewhere/bcc_crystal.dat").species[0].particle_template.path, "bcc_crystal.dat");
  EXPECT_EQ(set("template file = fcc_crystal.dat sc0_crystal.dat").species[0].particle_template.path,
            "fcc_crystal.dat");
  const auto own = folder.write("sc1_crystal.dat", "");
  EXPECT_EQ(with("").species[0].particle_template.path, own);
}

constexpr const char* neutrinos = "T_cmb = 2.7255\nh = 0.5\nm_ncdm = 0.1, 0.3, 0.2\ndeg_ncdm = 1, 2\n";

TEST_F(SettingsFile, ListsRunOverColdMatterBaryonsAndNonColdSpecies) {
  const Settings settings =
      with(neutrinos + "baryon treatment = sample\ntracer factor = 2, 0, 5\nswitch B ncdm = 4, 2\n"s,
           {"tiling factor = 4, 3, 0, 2", "template file = sc1_crystal.dat, bcc_crystal.dat"});
  const auto each = [&](auto SpeciesSettings::*field) {
    std::vector<std::decay_t<decltype(settings.species[0].*field)>> values;
    for (const SpeciesSettings& species : settings.species) values.push_back(species.*field);
    return values;
  };
  EXPECT_THAT(each(&SpeciesSettings::tag), ElementsAre("cdm", "b", "ncdm0", "ncdm1", "ncdm2"));
  EXPECT_THAT(each(&SpeciesSettings::tiling), ElementsAre(4, 3, 0, 2, 2));
  EXPECT_THAT(each(&SpeciesSettings::tracer_factor), ElementsAre(2, 0, 5, 1, 1));
  EXPECT_THAT(each(&SpeciesSettings::density_switch), ElementsAre(0, 0, 0, 100, 100));
  EXPECT_THAT(each(&SpeciesSettings::momentum_switch), ElementsAre(0, 0, 4, 2, 2));
  EXPECT_EQ(settings.linear.chi_switch, 100);
  EXPECT_EQ(settings.species[4].particle_template.path, "bcc_crystal.dat");
  EXPECT_DOUBLE_EQ(settings.species[1].density, 0.04);
  EXPECT_DOUBLE_EQ(settings.species[3].density, 2 * 0.3 / 93.14 / 0.25);
  EXPECT_EQ(with("gravity theory = Newton\nswitch linear chi = 0").linear.chi_switch, 0.011);
}

TEST_F(SettingsFile, AFluidWithAnEvolvingEquationOfStateStays) {
  EXPECT_EQ(with("Omega_fld = 0.7\nw0_fld = -1\nwa_fld = 0.2").cosmology.fluid.density, 0.7);
  EXPECT_DOUBLE_EQ(with("Omega_fld = 0.7\nw0_fld = -1").cosmology.lambda(), 0.71);
}

TEST_F(SettingsFile, RefusesKeysThatLackTheirPartner) {
  expect_line_refused({{"w0_fld = -0.9", "needs Omega_fld"},
                       {"wa_fld = 0.1", "needs Omega_fld"},
                       {"m_ncdm = 0.06", "needs T_cmb"},
                       {"m_ncdm = 0\nT_cmb = 2.7", "no mass"},
                       {"N_ncdm = 2\nm_ncdm = 0.06\nT_cmb = 2.7", "m_ncdm lists 1"},
                       {"time steps = 10", "BullFrog"},
                       {"time integrator = BullFrog", "time steps"},
                       {"radiation treatment = CLASS\nsnapshot redshifts = -0.1", "ends at z = 0"},
                       {"cycle = 3", "read from disk"},
                       {"anisotropic expansion = yes\ngravity theory = Newton", "GR"}});
  EXPECT_THAT(errors(plain, {"baryon treatment = sample", "Omega_b = 0"}), HasSubstr("needs both"));
  EXPECT_THAT(with(neutrinos + "T_ncdm = 0.8"s).warnings, ElementsAre(HasSubstr("in CLASS it is 1.394 times")));
}

TEST_F(SettingsFile, RepairsGevolutionsRestartFile) {
  const std::string restart =
      "IC generator = restart\nparticle file = table.dat, /dev/null\nrestart redshift = 2\ncycle = 40\ndtau = 0.1\n"
      "gevolution version = 1.3\nboxsize = 320\nNgrid = 64\ninitial redshift = 100\nOmega_cdm = 0.25\nOmega_b = 0.04\n"
      "T_cmb = 2.7\nN_ncdm = 1\nm_cdm = 0.06\nT_cdm = 0.71611\ndeg_cdm = 3\nPk outputs = phi\n"
      "downgrade factor    = 2Pk redshifts        = 1, 0\nlightcone outputs = phi\n";
  const Settings settings = read_text(restart + "lightcone vertex = 0.5, 0.25, 0\nlightcone distance = 0, 0.5\n");
  EXPECT_EQ(settings.cosmology.non_cold.at(0).degeneracy, 3);
  EXPECT_EQ(settings.output.downgrade, 2);
  EXPECT_THAT(settings.output.spectrum_redshifts, ElementsAre(1, 0));
  EXPECT_THAT(settings.output.cones.at(0).vertex, ElementsAre(160, 80, 0));
  EXPECT_EQ(settings.output.cones[0].far, 160);
  EXPECT_THAT((std::vector{settings.initial_redshift, settings.relaxation_redshift}), ElementsAre(2, 100));
  EXPECT_THAT(settings.warnings, ElementsAre(HasSubstr("two lines"), HasSubstr("box units")));

  EXPECT_EQ(read_text(restart + "lightcone vertex = 0, 0, 0\nlightcone distance = 160\n").output.cones.at(0).far, 160);
  EXPECT_THAT(read_text(restart + "lightcone 0 vertex = 0.5, 0, 0\nlightcone 1 vertex = 0.5, 0, 0\n").warnings,
              Contains(HasSubstr("NO LIGHT CONE")));
}

TEST(ShippedFiles, TheDemoDrawsNoWarning) {
  EXPECT_THAT(read_settings(LAPSE_SOURCE_DIR "/data/demo.ini").warnings, IsEmpty());
}

}  // namespace
}  // namespace lapse
