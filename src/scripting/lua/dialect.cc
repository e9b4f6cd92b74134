#include "scripting/lua/dialect.h"

#include <algorithm>
#include <vector>

#include "base/text.h"

namespace baton::scripting {
namespace {

bool is_digit(char c) { return c >= '0' && c <= '9'; }

bool is_in_name(char c) {
  return is_digit(c) || c == '_' || (to_lower(c) >= 'a' && to_lower(c) <= 'z') ||
         static_cast<unsigned char>(c) >= 0x80;
}

size_t name_size(std::string_view text) {
  return static_cast<size_t>(std::ranges::find_if_not(text, is_in_name) - text.begin());
}

// Whether `text` starts with a call that has one result, which parentheses do not change.
bool starts_with_plain_call(std::string_view text) {
  constexpr std::string_view kApi = "redis.";
  if (text.starts_with(kApi)) {
    text.remove_prefix(kApi.size());
    return text.substr(name_size(text)).starts_with('(');
  }
  return text.starts_with("server.call(") || text.starts_with("cjson.encode(") ||
         text.starts_with("cjson.decode(");
}

// It knows only where tokens start and end. Whatever is malformed is left for LuaJIT to report.
class Translator {
 public:
  explicit Translator(std::string_view source) : source_(source), rest_(source) {}

  Result<std::string> run() {
    while (!rest_.empty()) {
      const char c = rest_[0];
      if (is_digit(c)) {
        if (const auto copied = copy_number(); !copied) return copied.failure();
      } else if (is_in_name(c)) {
        copy_name();
      } else if (c == '"' || c == '\'') {
        copy_string();
      } else if (rest_.starts_with("--")) {
        copy(2);
        if (!copy_long_bracket()) copy(rest_.find_first_of("\r\n"));
      } else if (!copy_long_bracket()) {
        copy_symbol();
      }
    }
    return std::move(out_);
  }

 private:
  std::string_view copy(size_t size) {
    const std::string_view text = rest_.substr(0, size);
    out_ += text;
    rest_.remove_prefix(text.size());
    return text;
  }

  Result<> copy_number() {
    const std::string_view number = copy(name_size(rest_));
    if (number.find_first_of("iIlLuU") == std::string_view::npos) return {};
    return fail("{}: malformed number near '{}'",
                1 + std::count(source_.begin(), number.begin(), '\n'), number.substr(0, 40));
  }

  void copy_name() {
    if (copy(name_size(rest_)) != "return") return;
    copy(rest_.find_first_not_of(" \t"));
    if (!starts_with_plain_call(rest_)) return;
    out_ += '(';
    to_close_.push_back(depth_);
  }

  void copy_symbol() {
    const char c = copy(1)[0];
    if (c == '(') ++depth_;
    if (c != ')') return;
    --depth_;
    if (to_close_.empty() || to_close_.back() != depth_) return;
    out_ += ')';
    to_close_.pop_back();
  }

  void copy_string() {
    constexpr std::string_view kEscapes = "abfnrtv\\\"'\r\n0123456789";
    const char quote = copy(1)[0];
    while (!rest_.empty()) {
      if (rest_[0] != '\\') {
        if (copy(1)[0] == quote) return;
      } else if (rest_.size() > 1 && kEscapes.find(rest_[1]) == std::string_view::npos) {
        rest_.remove_prefix(1);
      } else {
        copy(2);
      }
    }
  }

  // Returns false if none starts here.
  bool copy_long_bracket() {
    if (!rest_.starts_with('[')) return false;
    const size_t second = rest_.find_first_not_of('=', 1);
    if (second == std::string_view::npos || rest_[second] != '[') return false;
    const std::string closing = "]" + std::string(second - 1, '=') + "]";
    copy(second + 1);
    copy(rest_.find(closing));
    copy(closing.size());
    return true;
  }

  std::string_view source_;
  std::string_view rest_;
  // With a space first, LuaJIT can take nothing for bytecode, a byte order mark or a shebang.
  std::string out_ = " ";
  int64_t depth_ = 0;
  // The depths at which a parenthesis has been added.
  std::vector<int64_t> to_close_;
};

}  // namespace

Result<std::string> to_luajit(std::string_view source) { return Translator(source).run(); }

}  // namespace baton::scripting
