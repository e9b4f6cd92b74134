#include "replication/wire.h"

#include <algorithm>

#include "base/numbers.h"
#include "base/text.h"

namespace baton::wire {
namespace {

constexpr size_t kLongestAnswer = kMiB;

bool is_id(std::string_view text) { return text.size() == 40 && is_one_word(text); }

}  // namespace

void write_frames(Buffer& out, Frame kind, std::string_view bytes) {
  do {
    const std::string_view part = bytes.substr(0, kLargestFrame);
    char* header = out.reserve(kFrameHeaderBytes).data();
    store(header, kind);
    store(header + 1, static_cast<uint32_t>(part.size()));
    out.commit(kFrameHeaderBytes);
    out.append(part);
    bytes.remove_prefix(part.size());
  } while (!bytes.empty());
}

Result<std::optional<Answer>> peek_answer(std::string_view input) {
  using enum ReplyToken::Type;
  const size_t start = std::min(input.find_first_not_of('\n'), input.size());
  auto read = read_token(input.substr(start));
  if (!read) return read;
  std::optional<Answer>& answer = *read;
  if (!answer && input.size() > kLongestAnswer) return fail("its reply has no end");
  if (!answer) return read;
  if (answer->type != kStatus && answer->type != kError && answer->type != kBulk) {
    return fail("it replied {}", quote(trim(input.substr(start, answer->wire_size)).substr(0, 64)));
  }
  answer->wire_size += start;
  return read;
}

std::string_view info_field(std::string_view info, std::string_view name) {
  for (const std::string_view line : split(info, '\n')) {
    if (line.starts_with(name) && line.substr(name.size()).starts_with(':')) {
      return trim(line.substr(name.size() + 1));
    }
  }
  return {};
}

std::optional<SyncAnswer> parse_sync_answer(const Answer& answer) {
  if (answer.type != ReplyToken::Type::kStatus) return std::nullopt;
  const auto words = split(answer.text, ' ');
  if (words[0] == "CONTINUE") {
    if (words.size() == 1) return SyncAnswer{};
    if (is_id(words[1])) return SyncAnswer{.id = std::string(words[1])};
  }
  if (words[0] != "FULLRESYNC" || words.size() < 3 || !is_id(words[1])) return std::nullopt;
  const Offset offset = parse_int(words[2]).value_or(-1);
  if (offset < 0 || offset > INT64_MAX / 2) return std::nullopt;
  return SyncAnswer{.full = true, .id = std::string(words[1]), .offset = offset};
}

}  // namespace baton::wire
