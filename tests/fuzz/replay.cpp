// Gives a fuzz target every file of a folder, with any compiler and without libFuzzer.
#include <iostream>

#include "common/core/text_file.hpp"
#include "tests/fuzz/target.hpp"

int main(int argc, char** argv) {
  if (argc != 2 || std::filesystem::is_empty(argv[1])) {
    std::cerr << "usage: " << argv[0] << " FOLDER_OF_INPUTS\n";
    return 2;
  }
  for (const auto& entry : std::filesystem::directory_iterator(argv[1])) {
    std::cerr << entry.path().string() << '\n';
    const std::string bytes = lapse::read_bytes(entry.path(), lapse::mebibyte);
    LLVMFuzzerTestOneInput(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
  }
}
