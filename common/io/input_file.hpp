// An input file, and the setting that names it.
#pragma once

#include <filesystem>
#include <string>

#include "common/core/diagnostics.hpp"

namespace lapse {

struct InputFile {
  std::filesystem::path path;  ///< as found, or the bare name of a built-in template
  std::string origin;          ///< "file:line: key", for messages
};

/// For messages about the file's content.
inline SourceLocation location_of(const InputFile& file) { return {file.origin + ": " + file.path.string(), 0, {}}; }

}  // namespace lapse
