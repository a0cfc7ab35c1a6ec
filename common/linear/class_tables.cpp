#include "common/linear/class_tables.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <numeric>
#include <stdexcept>

#include "common/core/errors.hpp"

namespace lapse {
namespace {

/// Times in one interpolation. Second derivatives of the result are good to the fourth order in their spacing.
constexpr Index stencil = 6;

void require(bool condition) {
  if (!condition) throw InputError("CLASS ended without an error, but its results are incomplete");
}

/// Cuts `text` after the first `separator`, and returns what was before it.
std::string take_until(std::string_view& text, char separator) {
  std::string piece(text.substr(0, text.find(separator)));
  text.remove_prefix(std::min(piece.size() + 1, text.size()));
  return piece;
}

std::vector<double> take_numbers(std::string_view& bytes, double count) {
  require(count >= 1 && count * sizeof(double) <= static_cast<double>(bytes.size()));
  std::vector<double> numbers(static_cast<std::size_t>(count));
  std::memcpy(numbers.data(), bytes.data(), numbers.size() * sizeof(double));
  bytes.remove_prefix(numbers.size() * sizeof(double));
  if (!std::ranges::all_of(numbers, [](double number) { return std::isfinite(number); })) {
    throw InputError("CLASS gave numbers that are not finite for these parameters");
  }
  return numbers;
}

/// Lagrange's, for the node `node` of 0, 1, ... stencil - 1.
double weight_of(Index node, double at) {
  double weight = 1;
  for (Index other = 0; other < stencil; ++other) {
    if (other != node) weight *= (at - static_cast<double>(other)) / static_cast<double>(node - other);
  }
  return weight;
}

}  // namespace

ClassTables::ClassTables(std::string_view bytes, const Cosmology& cosmology, double box_size)
    : version_(take_until(bytes, '\n')), background_(cosmology, box_size) {
  const std::string line = take_until(bytes, '\n');
  for (std::string_view rest = line; !rest.empty();) names_.push_back(take_until(rest, '\t'));
  const auto head = take_numbers(bytes, 4);
  const auto a = take_numbers(bytes, head[0]);
  const auto rates = take_numbers(bytes, head[0]);
  values_ = take_numbers(bytes, head[1] * head[2] * static_cast<double>(names_.size()));
  require(bytes.empty() && head[1] >= stencil);
  times_ = std::llround(head[1]);
  rows_ = std::llround(head[2]);
  first_a_ = head[3];
  background_ = Background(cosmology, box_size, a, rates);
}

Table ClassTables::table_at(double redshift) const {
  const double fraction = 1 + std::log1p(std::max(redshift, 0.0)) / std::log(first_a_);
  if (fraction < 0) throw std::out_of_range(fmt::format("CLASS was not asked for z = {}", redshift));
  const double index = fraction * static_cast<double>(times_ - 1);
  const Index first = std::clamp(static_cast<Index>(index) + 1 - stencil / 2, Index{0}, times_ - stencil);

  Table table{names_, {names_.size(), std::vector<double>(rows_)}, std::vector<std::size_t>(rows_), redshift};
  std::iota(table.lines.begin(), table.lines.end(), 1);
  auto value = values_.begin() + first * std::ssize(names_) * rows_;
  for (Index node = 0; node < stencil; ++node) {
    const double weight = weight_of(node, index - static_cast<double>(first));
    for (std::vector<double>& column : table.columns) {
      for (double& sum : column) sum += weight * *value++;
    }
  }
  std::copy_n(values_.begin(), rows_, table.columns.front().begin());  // k, without the rounding of the weights
  return table;
}

}  // namespace lapse
