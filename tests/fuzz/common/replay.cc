// Stands in for libFuzzer's main(), so that any compiler can run a target on given files.
//
// Each must be accepted, unless its name starts with "refused". Otherwise a change of format could
// leave a corpus that tests nothing.

#include <fmt/core.h>

#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <span>
#include <vector>

#include "fuzz/common/fuzz.h"

int main(int argc, char** argv) {
  using baton::fuzz::report;
  if (argc < 2) report("files are named", argv[0]);
  for (const std::filesystem::path path : std::span(argv + 1, argv + argc)) {
    fmt::print(stderr, "Running {}\n", path.string());
    std::ifstream file(path, std::ios::binary);
    if (!file) report("the file can be read", path.string());
    std::vector<char> input(std::istreambuf_iterator<char>(file), {});
    // So that ASan sees a read past the end.
    input.shrink_to_fit();
    const bool accepted = baton::fuzz::check_input({input.data(), input.size()});
    if (accepted == path.filename().string().starts_with("refused")) {
      report("its name says whether a file is refused", path.string());
    }
  }
  return EXIT_SUCCESS;
}
