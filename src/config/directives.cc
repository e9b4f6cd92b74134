#include "config/directives.h"

#include <map>

#include "base/text.h"
#include "config/setting.h"
#include "io/file.h"

namespace baton {

Result<std::vector<Directive>> read_directives(const std::string& path) {
  const auto text = io::read_whole_file(io::real_file_system(), path, 64 * kMiB);
  if (!text) return text.failure();
  std::vector<Directive> directives;
  size_t number = 0;
  for (const std::string_view line : split(*text, '\n')) {
    std::string place = fmt::format("{}:{}", path, ++number);
    if (trim(line).empty() || trim(line).starts_with('#')) continue;
    const auto words = split_words(line);
    if (!words) return fail("{}: unbalanced quotes", place);
    directives.push_back({std::move(place), words->front(), {words->begin() + 1, words->end()}});
  }
  return directives;
}

Result<std::vector<Directive>> directives_from_options(std::span<const std::string_view> options) {
  std::vector<Directive> directives;
  for (const std::string_view option : options) {
    if (option.starts_with("--")) {
      directives.push_back({.place = "command line", .name = std::string(option.substr(2))});
    } else if (directives.empty()) {
      return fail("command line: expected --directive, but got '{}'", option);
    } else {
      directives.back().values.emplace_back(option);
    }
  }
  return directives;
}

Result<Settings> settings_from(std::span<const Directive> directives) {
  Settings settings;
  std::map<const Setting*, std::vector<std::string>> so_far;
  for (const auto& [place, name, values] : directives) {
    if (same_word(name, "user") || same_word(name, "rename-command")) {
      (same_word(name, "user") ? settings.user : settings.rename_command)
          .push_back({place, values});
      continue;
    }
    const Setting* setting = find_setting(name);
    if (setting == nullptr) return fail("{}: unknown directive '{}'", place, name);
    std::vector<std::string> words = values;
    if (setting->has(Setting::kManyWords)) {
      // --save "60 1" is one argument, and --save alone turns saving off.
      words = split_words(join(values, " ")).value_or(values);
      std::vector<std::string>& earlier = so_far[setting];
      if (setting->has(Setting::kRepeats) && !words.empty()) {
        words.insert(words.begin(), earlier.begin(), earlier.end());
      }
      earlier = words;
      if (words.empty()) words = {""};
    } else if (words.size() != 1) {
      return fail("{}: '{}' takes one value, and has {}", place, name, words.size());
    }
    if (const auto parsed = setting->type.parse(settings, words); !parsed) {
      return fail("{}: bad value for '{}': {}", place, name, parsed.message());
    }
  }
  return settings;
}

}  // namespace baton
