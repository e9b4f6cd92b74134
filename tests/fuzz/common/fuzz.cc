#include "fuzz/common/fuzz.h"

#include <unistd.h>

#include <algorithm>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <random>

#include "base/log.h"
#include "base/text.h"

namespace baton::fuzz {

void report(std::string_view what, std::string_view detail) {
  fmt::print(stderr, "Broken property: {}\n{}\n", what, detail);
  std::abort();
}

void require_same(std::string_view what, std::string_view expected, std::string_view actual) {
  if (expected == actual) return;
  constexpr size_t kContext = 300;
  const auto same =
      static_cast<size_t>(std::ranges::mismatch(expected, actual).in1 - expected.begin());
  const size_t from = same - std::min(same, kContext);
  report(what,
         fmt::format("expected: {}\n  actual: {}", printable(expected.substr(from, 2 * kContext)),
                     printable(actual.substr(from, 2 * kContext))));
}

std::vector<std::string_view> pieces_of(std::string_view input) {
  std::minstd_rand random(std::hash<std::string_view>()(input));
  const size_t longest = 1 + (input.size() / 8);
  std::vector<std::string_view> pieces;
  for (; !input.empty(); input.remove_prefix(pieces.back().size())) {
    pieces.push_back(input.substr(0, 1 + (random() % longest)));
  }
  return pieces;
}

std::string_view take_section(std::string_view& input) {
  constexpr std::string_view kSeparator = "\n--\n";
  const std::string_view section = input.substr(0, input.find(kSeparator));
  input.remove_prefix(std::min(input.size(), section.size() + kSeparator.size()));
  return section;
}

}  // namespace baton::fuzz

// Takes the place of the C library's, so that hash tables have the same order in every run, and a
// finding can be repeated.
extern "C" int getentropy(void* buffer, size_t length) {
  std::minstd_rand random;
  std::generate_n(static_cast<uint8_t*>(buffer), length,
                  [&] { return static_cast<uint8_t>(random()); });
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  baton::log::set_level(baton::log::Level::kNothing);
  baton::fuzz::check_input({reinterpret_cast<const char*>(data), size});
  return 0;
}
