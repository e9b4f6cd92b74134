#include "config/shutdown_options.h"

#include <array>

#include "base/text.h"

namespace baton {
namespace {

constexpr auto kWords = std::to_array<std::pair<std::string_view, bool ShutdownOptions::*>>({
    {"save", &ShutdownOptions::save},
    {"nosave", &ShutdownOptions::nosave},
    {"now", &ShutdownOptions::now},
    {"force", &ShutdownOptions::force},
    {"failover", &ShutdownOptions::failover},
});

}  // namespace

bool ShutdownOptions::add(std::string_view word) {
  for (const auto& [name, option] : kWords) {
    if (!same_word(word, name)) continue;
    this->*option = true;
    return !save || !nosave;
  }
  return false;
}

std::string ShutdownOptions::text() const {
  std::vector<std::string> words;
  for (const auto& [name, option] : kWords) {
    if (this->*option) words.emplace_back(name);
  }
  return words.empty() ? "default" : join(words, " ");
}

}  // namespace baton
