#include "server/acl/redact.h"

#include <algorithm>

#include "base/text.h"
#include "config/setting.h"

namespace baton {
namespace {

using Words = std::vector<std::string_view>;

void hide(Words& words, size_t first, size_t count = SIZE_MAX) {
  if (first >= words.size()) return;
  std::fill_n(&words[first], std::min(count, words.size() - first), "(redacted)");
}

// Each place is judged by the request as it came, so a password that looks like an option hides
// more, never less.
void hide_after(Words& words, Request request, std::string_view option, size_t count) {
  for (size_t i = 1; i < request.size(); ++i) {
    if (same_word(request[i], option)) hide(words, i + 1, count);
  }
}

void hide_secret_settings(Words& words, Request request) {
  for (size_t i = 2; i < request.size(); ++i) {
    const Setting* setting = find_setting(request[i]);
    // An unknown name may be a misspelt one.
    if (setting == nullptr ? i % 2 == 0 : setting->has(Setting::kSecret)) hide(words, i + 1, 1);
  }
}

}  // namespace

Words redact(const Command& command, Request request) {
  Words words(request.begin(), request.end());
  const std::string_view name = command.name;
  if (name == "auth") {
    hide(words, 1);
  } else if (name == "hello") {
    hide_after(words, request, "AUTH", 2);
  } else if (name == "migrate") {
    hide_after(words, request, "AUTH", 1);
    hide_after(words, request, "AUTH2", 2);
  } else if (name == "acl|setuser" || name == "acl|getuser" || name == "acl|deluser" ||
             name == "acl|dryrun") {
    hide(words, 2);
  } else if (name == "replconf") {
    hide_after(words, request, "GROUP", 1);
  } else if (name == "config|set") {
    hide_secret_settings(words, request);
  }
  return words;
}

}  // namespace baton
