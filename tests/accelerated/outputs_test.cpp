// No output may lean on storage that only another one allocates. Whole runs are made here, within a unit test, so that
// the sanitisers watch them.
#include <gtest/gtest.h>

#include <map>
#include <sstream>

#include "accelerated/cpu/cpu.hpp"
#include "common/core/text_file.hpp"
#include "common/run/job.hpp"
#include "tests/common/settings/input_folder.hpp"

namespace lapse {
namespace {

using Lines = std::vector<std::string>;

const std::map<std::string, Lines> outputs{
    {"snapshot outputs",
     {"phi", "chi", "B", "hij", "psiN", "T00", "rhoN", "Tij", "p", "v", "pcls", "multi-Gadget2", "Gadget-HDF5"}},
    {"Pk outputs", {"phi", "chi", "B", "hij", "psiN", "T00", "rhoN", "delta", "deltaN", "v"}},
    {"lightcone outputs", {"Gadget2", "phi", "chi", "B", "hij"}}};

/// The bytes of the files of a run of a few cycles, by name.
std::map<std::string, std::string> results(const Lines& physics, Lines lines) {
  const InputFolder folder;
  lines.insert(lines.begin(),
               {"output path = " + folder.path().string() + "/", "Ngrid = 8", "metric interval = 1",
                "tiling factor = 2", "snapshot redshifts = 70", "Pk redshifts = 70", "lightcone vertex = 0, 0, 0",
                "lightcone redshift = 70", "lightcone Nside = 2", "snapshot outputs =", "Pk outputs ="});
  lines.insert(lines.begin(), physics.begin(), physics.end());
  const Plan plan(read_settings(LAPSE_SOURCE_DIR "/tests/app/small.ini", lines), 1);
  const auto make_backend = [](const Model& model) { return cpu::make_backend(model, {Precision::float64, {}}); };
  std::ostringstream log;
  simulate(plan, make_backend, {}, {log});

  std::map<std::string, std::string> files;
  for (const auto& entry : std::filesystem::directory_iterator(folder.path())) {
    const std::string name = entry.path().filename();
    if (name.starts_with("run_") || name.starts_with("lightcone_info")) continue;
    files[name] = read_bytes(entry.path(), mebibyte);
  }
  return files;
}

void expect_each_alone_as_among_all(const Lines& physics) {
  Lines everything;
  for (const auto& [key, names] : outputs) {
    everything.push_back(key + " =");
    for (const std::string& name : names) everything.back().append(" ").append(name).append(",");
  }
  const auto expected = results(physics, everything);
  for (const auto& [key, names] : outputs) {
    for (const std::string& name : names) {
      const std::string line = std::string(key).append(" = ").append(name);
      const auto found = results(physics, {line});
      EXPECT_FALSE(found.empty()) << line;
      for (const auto& [file, bytes] : found) EXPECT_TRUE(bytes == expected.at(file)) << line << ": " << file;
    }
  }
}

TEST(EachOutputAlone, IsAsAmongAllOthersInGevolutionsScheme) {
  for (const char* gravity : {"gravity theory = GR", "gravity theory = Newton"})
    expect_each_alone_as_among_all({gravity, "scheme = gevolution"});
}

// The parabolic b would differ by rounding, as it advances in two parts in a cycle that reads it.
TEST(EachOutputAlone, IsAsAmongAllOthersInTheAccurateScheme) {
  for (const char* gravity : {"gravity theory = GR", "gravity theory = Newton"})
    expect_each_alone_as_among_all({gravity, "vector method = elliptic"});
}

}  // namespace
}  // namespace lapse
