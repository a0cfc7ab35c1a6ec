// What the parsers of numbers, settings and tables must do for every input of a kind.
#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cctype>
#include <cmath>
#include <cstdlib>

#include "common/core/errors.hpp"
#include "common/core/words.hpp"
#include "common/linear/table.hpp"
#include "common/settings/keys.hpp"
#include "common/settings/settings.hpp"
#include "tests/common/settings/input_folder.hpp"
#include "tests/properties/draws.hpp"

namespace lapse {
namespace {

using Lines = std::vector<std::string>;

/// Of either sign and any magnitude.
double draw_double() {
  constexpr Index largest = 0x7FEF'FFFF'FFFF'FFFF;
  return std::bit_cast<double>(draw_integer(0, largest)) * (draw_flag() ? -1 : 1);
}

/// With all its digits, as C, Python or Fortran would print it.
std::string spelled(double value) {
  std::string text = fmt::format(fmt::runtime(draw_one_of({"{}", "{:+}", "{:.17g}", "{:.16e}"})), value);
  std::ranges::replace(text, 'e', draw_one_of({"e", "E", "d", "D"})[0]);
  return text;
}

std::string draw_blanks() { return draw_one_of({" ", "\t", "   ", " \t"}); }

std::string draw_padding() { return draw_flag() ? draw_blanks() : ""; }

/// ASCII lines as some editor on some system saves them, with blank lines and comments among them.
std::string saved(const Lines& lines) {
  const std::string line_end = draw_one_of({"\n", "\r\n", "\r"});
  std::string text;
  for (const std::string& line : lines) {
    if (!text.empty()) text += line_end;
    if (draw_integer(0, 4) == 4) text += draw_one_of({"", " ", "# Gen\xE8ve", "#seed = 1"}) + line_end;
    text += draw_padding() + line + draw_padding();
  }
  if (draw_flag()) text += line_end;

  const std::string mark = draw_one_of({"", "\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF"});
  if (mark.size() != 2) return mark + text;
  std::string wide = mark;
  for (const char c : text) wide += mark == "\xFF\xFE" ? std::string{c, '\0'} : std::string{'\0', c};
  return wide;
}

std::string assignment(std::string key, const std::string& value) {
  for (char& c : key) c = static_cast<char>(draw_integer(0, 7) == 7 ? std::toupper(c) : c);
  return key + draw_padding() + "=" + draw_padding() + value + draw_one_of({"", "# 1, 2", " # a = b"});
}

/// With the lines that every file needs, other than Ngrid, at the end.
Settings read_with(Lines lines) {
  lines.insert(lines.end(), {"boxsize = 320", "initial redshift = 100", "template file = sc1_crystal.dat"});
  std::string text;
  for (const std::string& line : lines) text += line + '\n';
  return read_settings(InputFolder().write("run.ini", text));
}

RC_GTEST_PROP(Numbers, KeepEveryBitInAnySpelling, ()) {
  const double value = draw_double();
  RC_ASSERT(parse_real(spelled(value)).value_or(NAN) == value);
}

RC_GTEST_PROP(Numbers, AreAcceptedExactlyIfTheCLibraryReadsTheWholeWord, ()) {
  std::string word;
  for (Index i = draw_integer(1, 4); i > 0; --i) word += draw_one_of({"0", "1", "75", ".", "-", "+", "e1", ",", "e"});
  char* end = nullptr;
  const double expected = std::strtod(word.c_str(), &end);
  RC_PRE(std::abs(expected) < 1e300);
  RC_ASSERT(parse_real(word).has_value() == (*end == '\0'));
  RC_ASSERT(parse_real(word).value_or(expected) == expected);
}

RC_GTEST_PROP(Settings, GiveTheirValuesInAnyOrderHoweverTheyAreSaved, ()) {
  const Index n = draw_integer(4, 65536);
  const Index seed = draw_integer(0, 4'294'967'295);
  const double box = draw_real(1, 1e4);
  const double amplitude = draw_real(1e-10, 1e-8);
  const bool fixed = draw_flag();
  const std::string separator = draw_one_of({",", ", ", " ", "\t", " , "});
  std::vector<double> redshifts(draw_integer(1, 70));
  std::string list;
  for (double& z : redshifts) list += (list.empty() ? "" : separator) + spelled(z = draw_real(0, 99));
  std::ranges::sort(redshifts, std::greater());

  Lines lines{assignment("Ngrid", std::to_string(n) + draw_one_of({"", ".", ".0"})),
              assignment("seed", std::to_string(seed)),
              assignment("boxsize", spelled(box)),
              assignment("A_s", spelled(amplitude)),
              assignment("fixed amplitudes", fixed ? draw_one_of({"yes", "True"}) : draw_one_of({"no", "FALSE"})),
              assignment("Pk redshifts", list),
              assignment("snapshot outputs", ""),
              assignment("initial redshift", "100"),
              assignment("template file", "sc1_crystal.dat")};
  shuffle(lines);
  const Settings settings = read_settings(InputFolder().write("run.ini", saved(lines)));
  RC_ASSERT(settings.n == n);
  RC_ASSERT(settings.initial.seed == seed);
  RC_ASSERT(settings.box_size == box);
  RC_ASSERT(settings.initial.amplitude == amplitude);
  RC_ASSERT(settings.initial.fixed_amplitudes == fixed);
  RC_ASSERT(settings.output.spectrum_redshifts == redshifts);
}

RC_GTEST_PROP(Settings, NeverCutAFractionOffACount, ()) {
  const std::string key =
      draw_one_of({"Ngrid", "seed", "tiling factor", "tracer factor", "Pk bins", "downgrade factor", "gradient order"});
  const auto with = [&](const std::string& value) {
    return read_with({key + " = " + value, key == "Ngrid" ? "" : "Ngrid = 8"});
  };
  with("4.0");
  const std::string fraction = std::string(draw_integer(0, 30), '0') + std::to_string(draw_integer(1, 999));
  RC_ASSERT_THROWS_AS(with("4." + fraction), InputError);
}

RC_GTEST_PROP(Settings, NameTheLineOfAnyKeyWithASlipOfTheFinger, ()) {
  std::string key(all_keys()[draw_integer(0, std::ssize(all_keys()) - 1)].name);
  key.replace(draw_integer(0, std::ssize(key) - 1), draw_integer(0, 1), draw_one_of({"q", "j", "z"}));
  Lines lines(draw_integer(0, 20), "");
  const std::string index = fmt::format("run.ini:{}: ", lines.size() + 1);
  lines.insert(lines.end(), {key + " = 1", "Ngrid = 8"});
  std::string told;
  try {
    for (const std::string& warning : read_with(lines).warnings) told += warning;
  } catch (const InputError& error) {
    told = error.what();
  }
  RC_LOG() << key << '\n' << told;
  RC_ASSERT(told.find(index) != std::string::npos);
}

RC_GTEST_PROP(Tables, GiveEachColumnByItsNameInAnyOrderHoweverTheyAreSaved, ()) {
  Lines names{"d_cdm", "d_ncdm[0]", "phi", "phi_prime", "h", "P (Mpc/h)^3"};
  names.resize(draw_integer(1, std::ssize(names)));
  names.emplace_back("k (h/Mpc)");
  shuffle(names);
  const double redshift = draw_real(0, 1000);

  std::string labels = "#";
  std::vector<std::vector<double>> columns(names.size());
  Lines rows(draw_integer(3, 12));
  for (std::size_t c = 0; c < names.size(); ++c) {
    labels += fmt::format("{}{}:{}", draw_blanks(), c + 1, names[c]);
    for (std::string& row : rows) row += draw_blanks() + spelled(columns[c].emplace_back(draw_double()));
  }
  rows.insert(rows.begin(), {"# at redshift z=" + spelled(redshift), labels});

  const Table table = read_table(InputFolder().write("table.dat", saved(rows)));
  RC_ASSERT(table.redshift.value_or(-1) == redshift);
  for (std::size_t c = 0; c < names.size(); ++c) {
    const std::vector<double>* found = table.find(names[c]);
    RC_ASSERT(found != nullptr);
    RC_ASSERT(*found == columns[c]);
  }
}

}  // namespace
}  // namespace lapse
