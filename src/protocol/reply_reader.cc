#include "protocol/reply_reader.h"

#include "base/bytes.h"
#include "base/numbers.h"
#include "base/text.h"

namespace baton {
namespace {

using Type = ReplyToken::Type;

constexpr size_t kLongestLine = 512 * kMiB;
constexpr int kDeepest = 64;

tl::unexpected<Error> malformed(std::string_view input) {
  return fail("malformed reply: {}", quote(input.substr(0, 40)));
}

Result<ReplyValue> parse_value(std::string_view& input, int depth) {
  const auto read = read_token(input);
  if (!read) return read.failure();
  const std::optional<ReplyToken>& token = *read;
  if (!token || depth > kDeepest) return malformed(input);
  input.remove_prefix(token->wire_size);
  ReplyValue value{.type = token->type, .number = token->number, .text = std::string(token->text)};
  for (uint64_t i = 0; i < token->children(); ++i) {
    auto item = parse_value(input, depth + 1);
    if (!item) return item;
    value.items.push_back(std::move(*item));
  }
  return value;
}

}  // namespace

uint64_t ReplyToken::children() const {
  const auto size = static_cast<uint64_t>(number);
  if (type == Type::kMap) return 2 * size;
  return type == Type::kArray || type == Type::kSet || type == Type::kPush ? size : 0;
}

Result<std::optional<ReplyToken>> read_token(std::string_view input) {
  const size_t end = input.find('\r');
  if (end == std::string_view::npos && input.size() > kLongestLine) return malformed(input);
  if (end == std::string_view::npos || end + 2 > input.size()) return std::nullopt;
  if (end == 0) return malformed(input);
  const std::string_view line = input.substr(1, end - 1);
  ReplyToken token{.type = static_cast<Type>(input[0]), .wire_size = end + 2};
  switch (token.type) {
    case Type::kStatus:
    case Type::kError:
    case Type::kReal:
    case Type::kBigNumber: token.text = line; return token;
    case Type::kBoolean: token.number = line == "t" ? 1 : 0; return token;
    case Type::kNull: return token;
    case Type::kInteger:
    case Type::kBulk:
    case Type::kVerbatim:
    case Type::kArray:
    case Type::kSet:
    case Type::kPush:
    case Type::kMap: break;
    default: return malformed(input);
  }
  const auto number = parse_int(line);
  if (!number) return malformed(input);
  token.number = *number;
  if (token.type == Type::kInteger) return token;
  if (*number == -1) return ReplyToken{.wire_size = token.wire_size};
  if (*number < 0 || *number > UINT32_MAX) return malformed(input);
  if (token.type != Type::kBulk && token.type != Type::kVerbatim) return token;
  const auto size = static_cast<size_t>(*number);
  if (input.size() - token.wire_size < size + 2) return std::nullopt;
  return ReplyToken{.type = token.type,
                    .text = input.substr(token.wire_size, size),
                    .wire_size = token.wire_size + size + 2};
}

Result<size_t> ReplyScanner::scan(std::string_view input) {
  while (tokens_owed_ > 0) {
    const auto read = read_token(input.substr(scanned_));
    if (!read) return read.failure();
    const std::optional<ReplyToken>& token = *read;
    if (!token) return 0;
    scanned_ += token->wire_size;
    tokens_owed_ += token->children() - 1;
  }
  tokens_owed_ = 1;
  return std::exchange(scanned_, 0);
}

Result<ReplyValue> ReplyValue::parse(std::string_view reply) { return parse_value(reply, 0); }

}  // namespace baton
