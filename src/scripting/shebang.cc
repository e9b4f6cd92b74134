#include "scripting/shebang.h"

#include <algorithm>
#include <span>
#include <vector>

#include "base/text.h"

namespace baton::scripting {

Flags flag_named(std::string_view name) {
  const auto* const found = std::ranges::find(kFlagNames, name);
  return found == kFlagNames.end() ? 0 : static_cast<Flags>(1U << (found - kFlagNames.begin()));
}

Result<std::optional<Flags>> declared_flags(std::string_view script) {
  constexpr std::string_view kOption = "flags=";
  if (!script.starts_with("#!")) return std::nullopt;
  const size_t end = script.find('\n');
  if (end == std::string_view::npos) return fail("ERR Invalid script shebang");
  const auto words = split_words(script.substr(0, end));
  if (!words) return fail("ERR Invalid engine in script shebang");
  if (words->front() != "#!lua") {
    return fail("ERR Unexpected engine in script shebang: {}", words->front());
  }
  Flags flags = 0;
  for (const std::string_view word : std::span(*words).subspan(1)) {
    if (!word.starts_with(kOption)) return fail("ERR Unknown lua shebang option: {}", word);
    if (word == kOption) continue;
    for (const std::string_view name : split(word.substr(kOption.size()), ',')) {
      const Flags flag = flag_named(name);
      if (flag == 0) return fail("ERR Unexpected flag in script shebang: {}", name);
      flags |= flag;
    }
  }
  return flags;
}

Result<std::string> declared_name(std::string_view library) {
  constexpr std::string_view kOption = "name=";
  if (!library.starts_with("#!")) return fail("ERR Missing library metadata");
  const size_t end = library.find('\n');
  const auto words = split_words(library.substr(0, end));
  if (end == std::string_view::npos || !words) return fail("ERR Invalid library metadata");
  std::optional<std::string> name;
  for (const std::string_view word : std::span(*words).subspan(1)) {
    if (!same_word(word.substr(0, kOption.size()), kOption)) {
      return fail("ERR Invalid metadata value given: {}", word);
    }
    if (name) return fail("ERR Invalid metadata value, name argument was given multiple times");
    name = word.substr(kOption.size());
  }
  if (!name) return fail("ERR Library name was not given");
  if (const auto valid = check_name(*name); !valid) return valid.failure();
  const std::string engine = words->front().substr(2);
  if (!same_word(engine, "lua")) return fail("ERR Engine '{}' not found", engine);
  return *name;
}

std::string_view without_shebang(std::string_view source) {
  if (!source.starts_with("#!")) return source;
  return source.substr(std::min(source.find('\n'), source.size()));
}

Result<> check_name(std::string_view name) {
  const auto is_allowed = [](char c) {
    return c == '_' || (c >= '0' && c <= '9') || (to_lower(c) >= 'a' && to_lower(c) <= 'z');
  };
  if (!name.empty() && std::ranges::all_of(name, is_allowed)) return {};
  return fail(
      "ERR Library names can only contain letters, numbers, or underscores(_) and must be at least "
      "one character long");
}

}  // namespace baton::scripting
