#include "server/admin/info_command.h"

#include <algorithm>

namespace baton {
namespace {

struct Title {
  std::string_view text;
  bool by_default = true;
};

constexpr auto kTitles = std::to_array<Title>({
    {"Server"},
    {"Clients"},
    {"Memory"},
    {"Persistence"},
    {"Stats"},
    {"Replication"},
    {"Group"},
    {"CPU"},
    {"Modules"},
    {"Commandstats", false},
    {"Errorstats"},
    {"Latencystats", false},
    {"Cluster"},
    {"Keyspace"},
});

bool is_asked_for(const Title& title, Request words) {
  if (words.empty()) return title.by_default;
  return std::ranges::any_of(words, [&](std::string_view word) {
    return same_word(word, title.text) || same_word(word, "all") || same_word(word, "everything") ||
           (title.by_default && same_word(word, "default"));
  });
}

}  // namespace

void InfoCommand::info(Client& /*client*/, Call& call) {
  const Request words = call.args.rest();
  Info info;
  for (size_t index = 0; index < kTitles.size(); ++index) {
    if (!is_asked_for(kTitles[index], words)) continue;
    info.section(kTitles[index].text);
    for (const auto& [section, source] : sources_) {
      if (static_cast<size_t>(section) == index) source(info);
    }
  }
  call.reply.verbatim(info.text());
}

Family InfoCommand::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"info", method<&InfoCommand::info>, -1, kLoading | kStale | kDangerous, {},
       "[section...]", "Reports the server's state and counters."},
  });
  // clang-format on
  return {"server", 0, kCommands, this};
}

}  // namespace baton
