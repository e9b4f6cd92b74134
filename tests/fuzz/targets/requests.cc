// What a connection delivers: requests from clients, and replies from other servers.

#include <algorithm>
#include <string>
#include <vector>

#include "base/numbers.h"
#include "base/text.h"
#include "fuzz/common/fuzz.h"
#include "protocol/reply_reader.h"
#include "protocol/request_parser.h"

namespace baton::fuzz {
namespace {

using Pieces = std::vector<std::string_view>;

// Bytes that have arrived and are not yet used. They move with each change and have no spare room
// behind them, so that ASan sees a view that was kept, and a read past the end.
class Unread {
 public:
  std::string_view view() const { return {bytes_.data(), bytes_.size()}; }
  void append(std::string_view more) { assign(std::string(view()) += more); }
  void consume(size_t size) { assign(view().substr(size)); }

 private:
  void assign(std::string_view bytes) { bytes_ = std::vector<char>(bytes.begin(), bytes.end()); }

  std::vector<char> bytes_;
};

struct Parsed {
  bool operator==(const Parsed&) const = default;

  std::vector<std::vector<std::string>> requests;
  std::vector<size_t> wire_sizes;
  std::string error;
};

Parsed parse(const Pieces& pieces, const RequestLimits& limits = {}, size_t batch_size = 16) {
  Parsed parsed;
  RequestParser parser;
  RequestBatch batch;
  Unread input;
  for (const std::string_view piece : pieces) {
    input.append(piece);
    do {
      parser.parse(input.view(), limits, batch_size, batch);
      BATON_CHECK(batch.size() <= batch_size);
      size_t used = 0;
      for (size_t i = 0; i < batch.size(); ++i) {
        BATON_CHECK(batch.wire_size(i) > 0);
        parsed.requests.emplace_back(batch[i].begin(), batch[i].end());
        used += parsed.wire_sizes.emplace_back(batch.wire_size(i));
      }
      input.consume(used);
    } while (batch.size() > 0);
    parsed.error = parser.error();
    if (!parsed.error.empty()) break;
  }
  return parsed;
}

void check_both_forms_read_back(const Parsed& parsed) {
  Buffer arrays;
  std::string lines;
  for (const std::vector<std::string>& words : parsed.requests) {
    write_request(arrays, Pieces(words.begin(), words.end()));
    for (const std::string& word : words) lines += quote(word) + ' ';
    lines += "\r\n";
  }
  BATON_CHECK(parse({arrays.view()}).requests == parsed.requests);
  BATON_CHECK(parse({lines}).requests == parsed.requests);
}

// Limits may end the input early, and change nothing else.
void check_limits(std::string_view input, const Parsed& unlimited) {
  constexpr RequestLimits kLimits{.longest_bulk = 20, .authenticated = false};
  constexpr size_t kMostWords = 10;
  const Parsed limited = parse({input}, kLimits);
  BATON_CHECK(limited.requests.size() == unlimited.requests.size() || !limited.error.empty());
  for (size_t i = 0; i < limited.requests.size(); input.remove_prefix(limited.wire_sizes[i++])) {
    const std::vector<std::string>& words = limited.requests[i];
    BATON_CHECK(words == unlimited.requests.at(i));
    if (!input.starts_with('*')) continue;
    BATON_CHECK(words.size() <= kMostWords);
    for (const std::string& word : words) BATON_CHECK(word.size() <= kLimits.longest_bulk);
  }
}

// Packed collections store a word that parses as the number, so the text must come back.
void check_numbers(const std::string& word) {
  if (const auto integer = parse_int(word)) require_same("an integer", word, NumberText(*integer));
  if (const auto real = parse_double(word)) BATON_CHECK(parse_double(NumberText(*real)) == real);
  if (const auto bytes = parse_bytes(word)) BATON_CHECK(parse_bytes(NumberText(*bytes)) == bytes);
}

// The size of each reply, and then 0 if one is malformed.
std::vector<size_t> scan_replies(const Pieces& pieces) {
  constexpr size_t kDeepest = 64;
  constexpr size_t kShortestHeader = 4;
  std::vector<size_t> sizes;
  ReplyScanner scanner;
  Unread input;
  for (const std::string_view piece : pieces) {
    input.append(piece);
    auto size = scanner.scan(input.view());
    for (; size && *size > 0; size = scanner.scan(input.view())) {
      const std::string_view reply = input.view().substr(0, *size);
      BATON_CHECK(ReplyValue::parse(reply) || reply.size() > kDeepest * kShortestHeader);
      BATON_CHECK(!ReplyValue::parse(reply.substr(0, reply.size() - 1)));
      input.consume(sizes.emplace_back(*size));
    }
    if (!size) {
      sizes.push_back(0);
      break;
    }
  }
  return sizes;
}

}  // namespace

bool check_input(std::string_view input) {
  const Pieces pieces = pieces_of(input);
  const Parsed parsed = parse({input});
  BATON_CHECK(parse(pieces, {}, 1 + (input.size() % 3)) == parsed);
  check_both_forms_read_back(parsed);
  check_limits(input, parsed);
  for (const auto& words : parsed.requests) std::ranges::for_each(words, check_numbers);
  BATON_CHECK(scan_replies(pieces) == scan_replies({input}));
  return parsed.error.empty();
}

}  // namespace baton::fuzz
