// The two tables that list the cycles of a cone.
#pragma once

#include "common/io/files.hpp"
#include "common/output/lightcone/cone_format.hpp"

namespace lapse::lightcone {

/// <cone>_info.dat and <cone>_info.bin, for one process to write. They grow during the run.
class InfoFiles {
 public:
  /// Of the rows that are there already, those of cycles before `kept_cycles` stay.
  InfoFiles(const OutputSettings& output, int cone, Index kept_cycles);

  void append(const InfoRow& row);

 private:
  InfoFiles(const OutputSettings& output, int cone, const std::vector<InfoRow>& kept);

  LocalFile text_;
  LocalFile binary_;
};

}  // namespace lapse::lightcone
