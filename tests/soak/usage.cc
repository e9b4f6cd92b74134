#include "soak/usage.h"

#include <fmt/core.h>

#include <algorithm>
#include <span>

#include "base/bytes.h"
#include "support/descriptors.h"

namespace baton::soak {
namespace {

struct Measure {
  std::string_view name;
  std::string_view unit;
  int64_t (*read)(test::Server& server);
  int64_t allowed_growth;
};

int64_t kibibytes(test::Server& server, std::string_view field) {
  return server.info_number(field) / static_cast<int64_t>(kKiB);
}

// Resident memory has more room, since the allocator returns free pages in its own time.
constexpr auto kTable = std::to_array<Measure>({
    {"used memory", " KiB", [](test::Server& server) { return kibibytes(server, "used_memory"); },
     128},
    {"resident memory", " KiB",
     [](test::Server& server) { return kibibytes(server, "used_memory_rss"); }, 2048},
    {"descriptors", "", [](test::Server& server) { return test::open_descriptors(server.pid()); },
     0},
});

int64_t median(std::span<const int64_t> samples) {
  std::vector<int64_t> sorted(samples.begin(), samples.end());
  std::ranges::sort(sorted);
  return sorted[sorted.size() / 2];
}

}  // namespace

void Usage::sample(test::Server& server) {
  static_assert(kTable.size() == kMeasures);
  for (size_t i = 0; i < kMeasures; ++i) samples_[i].push_back(kTable[i].read(server));
}

std::string Usage::latest() const {
  std::string line;
  for (const auto& samples : samples_) line += fmt::format("{:7}", samples.back());
  return line;
}

test::Words Usage::judge(std::string_view node) const {
  test::Words grown;
  for (size_t i = 0; i < kMeasures; ++i) {
    const Measure& measure = kTable[i];
    const std::span samples(samples_[i]);
    const size_t third = samples.size() / 3;
    const int64_t before = median(samples.subspan(third, third));
    const int64_t after = median(samples.last(third));
    const std::string subject = fmt::format("{} of {}", measure.name, node);
    fmt::print("{:<28}{:7} to {:7}{:4}  {:+6}, of {} allowed\n", subject, before, after,
               measure.unit, after - before, measure.allowed_growth);
    if (after - before > measure.allowed_growth) grown.push_back(subject);
  }
  return grown;
}

}  // namespace baton::soak
