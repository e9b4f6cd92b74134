#include "integration/differential/comparisons.h"

#include <algorithm>
#include <cstdlib>
#include <map>

#include "support/wait.h"

namespace baton::test {
namespace {

constexpr int64_t kSkewSeconds = kPatience / kSecond;
constexpr int64_t kSkewMillis = kPatience / kMillisecond;

template <int64_t kTolerance, int64_t kLow = 0, int64_t kHigh = INT64_MAX>
bool near(const Response& ours, const Response& theirs) {
  if (ours.type != Response::Type::kInteger) return false;
  const auto [low, high] = std::minmax({ours.integer(), theirs.integer()});
  return low >= kLow && high <= kHigh && high - low <= kTolerance;
}

bool near_clock(const Response& ours, const Response& theirs) {
  return near<kSkewSeconds, 1'000'000'000, 4'000'000'000>(ours, theirs) ||
         near<kSkewMillis, 1'000'000'000'000, 4'000'000'000'000>(ours, theirs);
}

bool same_walk(const Response& ours, const Response& theirs, Comparison items) {
  if (ours.size() != 2 || theirs.size() != 2 || ours[1].type != theirs[1].type) return false;
  return ours[0] != "0" || theirs[0] != "0" || items(ours[1], theirs[1]);
}

std::string sort_key(const Response& response) {
  std::string key = static_cast<char>(response.type) + response.text + '\0';
  for (const Response& item : response.items) key += sort_key(item);
  return key;
}

}  // namespace

bool exact(const Response& ours, const Response& theirs) { return ours == theirs; }

bool any_order(const Response& ours, const Response& theirs) {
  return sorted(ours) == sorted(theirs);
}

bool any_order_of_pairs(const Response& ours, const Response& theirs) {
  return sorted(ours, 2) == sorted(theirs, 2);
}

bool same_shape(const Response& ours, const Response& theirs) {
  return agree_throughout(ours, theirs, [](const Response& scalar, const Response& /*other*/) {
    return scalar.type != Response::Type::kNull;
  });
}

bool same_scan(const Response& ours, const Response& theirs) {
  return same_walk(ours, theirs, any_order);
}

bool same_scan_of_pairs(const Response& ours, const Response& theirs) {
  return same_walk(ours, theirs, any_order_of_pairs);
}

bool close_seconds(const Response& ours, const Response& theirs) {
  return agree_throughout(ours, theirs, near<kSkewSeconds>);
}

bool close_millis(const Response& ours, const Response& theirs) {
  return agree_throughout(ours, theirs, near<kSkewMillis>);
}

bool close_clocks(const Response& ours, const Response& theirs) {
  return agree_throughout(ours, theirs, near_clock);
}

bool agree_throughout(const Response& ours, const Response& theirs, Comparison scalars) {
  if (ours.type != theirs.type || ours.size() != theirs.size()) return false;
  if (!ours.is_aggregate()) return ours == theirs || scalars(ours, theirs);
  for (size_t i = 0; i < ours.size(); ++i) {
    if (!agree_throughout(ours[i], theirs[i], scalars)) return false;
  }
  return true;
}

Response sorted(Response response, size_t group) {
  if (response.size() % group != 0) return response;
  std::multimap<std::string, size_t> starts;
  for (size_t i = 0; i < response.size(); i += group) {
    starts.emplace(sort_key(response[i]) + sort_key(response[i + group - 1]), i);
  }
  std::vector<Response> items;
  for (const auto& [key, start] : starts) {
    for (size_t i = start; i < start + group; ++i) items.push_back(std::move(response.items[i]));
  }
  response.items = std::move(items);
  return response;
}

Response without_field(Response response, std::string_view key) {
  std::vector<Response> kept;
  for (size_t i = 0; i < response.size(); ++i) {
    if (i % 2 == 0 && response[i] == key) {
      ++i;
    } else {
      kept.push_back(without_field(std::move(response.items[i]), key));
    }
  }
  response.items = std::move(kept);
  return response;
}

}  // namespace baton::test
