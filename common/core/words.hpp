// Words and numbers within a line.
#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace lapse {

std::string_view trim(std::string_view text);
std::string lower_case(std::string_view text);
/// The pieces between blanks.
std::vector<std::string_view> split_words(std::string_view text);
/// The trimmed pieces between commas, empty ones included.
std::vector<std::string_view> split_commas(std::string_view text);
/// The words, one blank apart.
std::string single_spaced(std::string_view text);
/// Text of any length and content, made fit for a message.
std::string excerpt(std::string_view text);

/// The finite decimal number that is the whole of `text`, in any locale. Fortran's 1d-9 counts.
std::optional<double> parse_real(std::string_view text);

/// The insertions, deletions, changes and swaps of neighbours that turn one name into the other.
/// Letter case, blanks, hyphens and underscores do not count.
std::size_t spelling_distance(std::string_view first, std::string_view second);
/// The first of the closest among `names`, which must not be empty.
std::string_view nearest_name(std::string_view name, std::span<const std::string_view> names);

}  // namespace lapse
