// The kinds of value that rows of the table of keys share.
#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>
#include <string_view>
#include <vector>

#include "common/core/errors.hpp"
#include "common/settings/keys.hpp"

namespace lapse::key_readers {

inline constexpr Range redshift{.low = -1, .high = 1e12, .excludes_low = true};

// The parts of the settings, found by the type of a pointer to one of their members.
template <typename T>
T& member(ParseState& state, T Settings::*field) {
  return state.settings.*field;
}
template <typename T>
T& member(ParseState& state, T Cosmology::*field) {
  return state.settings.cosmology.*field;
}
template <typename T>
T& member(ParseState& state, T InitialSettings::*field) {
  return state.settings.initial.*field;
}
template <typename T>
T& member(ParseState& state, T OutputSettings::*field) {
  return state.settings.output.*field;
}
template <typename T>
T& member(ParseState& state, T Fluid::*field) {
  return state.settings.cosmology.fluid.*field;
}
template <typename T>
T& member(ParseState& state, T LinearSettings::*field) {
  return state.settings.linear.*field;
}
template <typename T>
T& member(ParseState& state, T RestartSettings::*field) {
  return state.settings.initial.restart.*field;
}
template <typename T>
T& member(ParseState& state, T CheckpointSettings::*field) {
  return state.settings.checkpoints.*field;
}

template <typename Part>
KeyReader real(double Part::*field, Range range = {}) {
  return [=](const Value& value, ParseState& state) { member(state, field) = value.real(range); };
}

template <typename Part>
KeyReader integer(Index Part::*field, Index low, Index high) {
  return [=](const Value& value, ParseState& state) { member(state, field) = value.integer(low, high); };
}

template <typename Part>
KeyReader flag(bool Part::*field) {
  return [=](const Value& value, ParseState& state) { member(state, field) = value.flag(); };
}

/// A choice between two words, of which the second means true.
template <typename Part>
KeyReader either(bool Part::*field, std::string_view first, std::string_view second) {
  return [=](const Value& value, ParseState& state) { member(state, field) = value.which({first, second}) == 1; };
}

template <typename Part>
KeyReader name(std::string Part::*field) {
  return [=](const Value& value, ParseState& state) { member(state, field) = value.name(); };
}

template <typename Part>
KeyReader redshifts(std::vector<double> Part::*field) {
  return [=](const Value& value, ParseState& state) {
    auto& list = member(state, field) = value.reals(redshift);
    std::ranges::sort(list, std::greater());
    if (const auto twice = std::ranges::adjacent_find(list); twice != list.end()) {
      state.diagnostics.warn(value.location(), fmt::format("{} is listed more than once", *twice));
    }
  };
}

/// For the checks across keys.
inline KeyReader remember(Range range = {}) {
  return [=](const Value& value, ParseState& state) { state.numbers[value.location().key] = value.real(range); };
}

// These only check a value. What it means depends on other keys, and is resolved once all have been read.

inline KeyReader reals(Range range = {}) {
  return [=](const Value& value, ParseState&) { static_cast<void>(value.reals(range)); };
}

inline KeyReader integers(Index high) {
  return [=](const Value& value, ParseState&) { static_cast<void>(value.integers(0, high)); };
}

inline KeyReader count(Index low, Index high) {
  return [=](const Value& value, ParseState& state) {
    state.numbers[value.location().key] = static_cast<double>(value.integer(low, high));
  };
}

inline void text(const Value& value, ParseState& /*state*/) { static_cast<void>(value.name()); }

inline void cone_line(const Value& value, ParseState& state) { state.cone_lines.push_back(value); }

[[noreturn]] inline void refuse(std::string_view feature) {
  throw BadInput(fmt::format("lapse does not support {}", feature));
}

inline KeyReader only_number(double allowed, std::string_view feature) {
  return [=](const Value& value, ParseState&) {
    if (value.real() != allowed) refuse(fmt::format("{}; the value must be {}", feature, allowed));
  };
}

}  // namespace lapse::key_readers
