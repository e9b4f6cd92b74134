#include "store/types/stream/id.h"

#include <algorithm>
#include <charconv>

#include "base/numbers.h"

namespace baton {
namespace {

constexpr size_t kMostDigits = 20;
constexpr size_t kLongestId = 127;

// Redis allows leading space and a sign, as strtoull does, and passes such ids on to its replicas
// as they came. Only a negative number in its plain form is refused.
std::optional<uint64_t> parse_part(std::string_view text) {
  if (const auto plain = parse_int(text)) {
    return *plain < 0 ? std::nullopt : std::optional<uint64_t>(*plain);
  }
  text.remove_prefix(std::min(text.find_first_not_of(" \t\n\v\f\r"), text.size()));
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  const auto magnitude = parse_uint(text);
  return magnitude && negative ? 0 - *magnitude : magnitude;
}

}  // namespace

StreamIdText::StreamIdText(StreamId id) {
  char* end = std::to_chars(text_.data(), text_.data() + kMostDigits, id.ms).ptr;
  *end++ = '-';
  end = std::to_chars(end, end + kMostDigits, id.seq).ptr;
  size_ = static_cast<uint8_t>(end - text_.data());
}

std::optional<StreamId> parse_stream_id(std::string_view text, uint64_t missing_seq) {
  if (text.size() > kLongestId) return std::nullopt;
  const size_t dash = text.find('-');
  const auto ms = parse_part(text.substr(0, dash));
  const auto seq = dash == std::string_view::npos ? missing_seq : parse_part(text.substr(dash + 1));
  if (!ms || !seq) return std::nullopt;
  return StreamId{.ms = *ms, .seq = *seq};
}

}  // namespace baton
