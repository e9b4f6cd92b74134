#include "commands/categories.h"

#include <algorithm>
#include <array>

#include "base/text.h"

namespace baton {
namespace {

// A command belongs if it has one of the flags `any`, or that is empty, and none of `unless`.
struct Rule {
  std::string_view name;
  CommandFlags any = 0;
  CommandFlags unless = 0;
};

constexpr auto kRules = std::to_array<Rule>({
    {"keyspace", category::kKeyspace},
    // Leave to read data is not leave to run scripts.
    {"read", kReadOnly, category::kScripting},
    {"write", kWrite},
    {"set", category::kSet},
    {"sortedset", category::kSortedSet},
    {"list", category::kList},
    {"hash", category::kHash},
    {"string", category::kString},
    {"bitmap", category::kBitmap},
    {"hyperloglog", category::kHyperLogLog},
    {"geo", category::kGeo},
    {"stream", category::kStream},
    {"pubsub", kPubSub},
    {"admin", kAdmin | category::kAdministrative},
    {"fast", kFast},
    {"slow", 0, kFast},
    {"blocking", kBlocking},
    {"dangerous", kAdmin | category::kAdministrative | kDangerous},
    {"connection", category::kConnection},
    {"transaction", category::kTransaction},
    {"scripting", category::kScripting},
});

constexpr auto kNames = [] {
  std::array<std::string_view, kRules.size()> names;
  std::ranges::transform(kRules, names.begin(), &Rule::name);
  return names;
}();

}  // namespace

std::span<const std::string_view> category_names() { return kNames; }

std::optional<Categories> category_named(std::string_view name) {
  for (size_t i = 0; i < kNames.size(); ++i) {
    if (same_word(kNames[i], name)) return Categories{1} << i;
  }
  return std::nullopt;
}

Categories categories_of(CommandFlags flags) {
  Categories categories = 0;
  for (size_t i = 0; i < kRules.size(); ++i) {
    const Rule& rule = kRules[i];
    if ((rule.any == 0 || (flags & rule.any) != 0) && (flags & rule.unless) == 0) {
      categories |= Categories{1} << i;
    }
  }
  return categories;
}

}  // namespace baton
