#pragma once

#include <span>

#include "commands/table.h"
#include "config/settings.h"

namespace baton {

// Applies the rename-command directives, in order. An error never quotes a new name, which may be
// a secret.
inline Result<> rename_commands(CommandTable& table, std::span<const Declaration> directives) {
  for (const auto& [place, words] : directives) {
    if (words.size() != 2) return fail("{}: 'rename-command' takes a name and a new one", place);
    const auto renamed = table.rename(words[0], words[1]);
    if (!renamed) return fail("{}: {}", place, renamed.message());
  }
  return {};
}

}  // namespace baton
