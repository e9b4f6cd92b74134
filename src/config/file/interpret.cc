#include "config/file/interpret.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "base/text.h"
#include "config/foreign.h"
#include "config/setting.h"

namespace baton {
namespace {

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char c : a) {
    size_t diagonal = row[0]++;
    for (size_t i = 1; i < row.size(); ++i) {
      const size_t replaced = diagonal + (c == b[i - 1] ? 0 : 1);
      diagonal = std::exchange(row[i], std::min({replaced, row[i] + 1, row[i - 1] + 1}));
    }
  }
  return row.back();
}

std::string_view nearest_name(std::string_view name) {
  std::vector<std::string_view> known = {"include", "user", "rename-command"};
  const auto add = [&](std::string_view names) {
    if (!names.empty()) std::ranges::copy(split(names, ' '), std::back_inserter(known));
  };
  for (const Setting& setting : all_settings()) {
    add(setting.name);
    add(setting.aliases);
  }
  for (const ForeignDirective& foreign : foreign_directives()) add(foreign.names);
  return std::ranges::min(known, {}, [&](auto other) { return edit_distance(name, other); });
}

Error unknown(std::string_view name) {
  constexpr size_t kLongest = 64;
  // What follows "requirepass=", or a no-break space, may be a password.
  const size_t end = name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.");
  const std::string_view plain = name.substr(0, std::min(end, kLongest));
  const std::string stray = end < kLongest ? " followed by " + quote(name.substr(end, 1)) : "";
  return {fmt::format("unknown directive '{}'{}; the nearest known one is '{}'", plain, stray,
                      nearest_name(plain))};
}

class Interpreter {
 public:
  Result<> apply(const Directive& directive) {
    const auto& [place, name, values, line] = directive;
    if (name == "user" || name == "rename-command") {
      Settings& settings = result_.settings;
      (name == "user" ? settings.user : settings.rename_command).push_back({place, values});
      return {};
    }
    if (const Setting* setting = find_setting(name)) return assign(*setting, name, values);
    const ForeignDirective* foreign = find_foreign_directive(name);
    if (foreign == nullptr) return tl::unexpected(unknown(name));
    if (!foreign->accepts(join(values, " "))) {
      return fail("'{}' is refused: {}", name, foreign->refusal());
    }
    if (foreign->is_ignored()) result_.ignored.insert(name);
    return {};
  }

  Configuration take() { return std::move(result_); }

 private:
  Result<> assign(const Setting& setting, std::string_view name, std::vector<std::string> words) {
    if (setting.has(Setting::kManyWords)) {
      words = gather(setting, std::move(words));
    } else if (words.size() != 1) {
      return fail("'{}' takes one value, and has {}", name, words.size());
    }
    constexpr size_t kMostWords = 1000;
    if (words.size() > kMostWords) return fail("'{}' has over {} values", name, kMostWords);
    const auto parsed = setting.type.parse(result_.settings, words);
    if (!parsed) return fail("bad value for '{}': {}", name, parsed.message());
    return {};
  }

  // --save "60 1" is one argument, and --save alone turns saving off.
  std::vector<std::string> gather(const Setting& setting, std::vector<std::string> words) {
    if (words.size() == 1) words = split_words(words[0]).value_or(words);
    std::vector<std::string>& earlier = so_far_[&setting];
    if (setting.has(Setting::kRepeats) && !words.empty()) {
      words.insert(words.begin(), earlier.begin(), earlier.end());
    }
    earlier = words;
    if (words.empty()) words.emplace_back();
    return words;
  }

  Configuration result_;
  std::map<const Setting*, std::vector<std::string>> so_far_;
};

}  // namespace

Result<Configuration> interpret(std::span<const Directive> directives) {
  Interpreter interpreter;
  for (const Directive& directive : directives) {
    const auto applied = interpreter.apply(directive);
    if (!applied) return fail("{}: {}", directive.place, applied.message());
  }
  return interpreter.take();
}

}  // namespace baton
