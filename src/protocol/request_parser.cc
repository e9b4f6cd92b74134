#include "protocol/request_parser.h"

#include <limits>

#include "base/numbers.h"
#include "base/text.h"

namespace baton {
namespace {

constexpr size_t kLongestLine = 64 * kKiB;
constexpr int64_t kMostWords = std::numeric_limits<int32_t>::max();
constexpr int64_t kMostWordsBeforeAuth = 10;
constexpr int64_t kLongestBulkBeforeAuth = 16 * kKiB;

}  // namespace

void RequestBatch::clear() {
  constexpr size_t kMostWordsKept = 4096;
  requests_.clear();
  words_.clear();
  if (words_.capacity() > kMostWordsKept) words_.shrink_to_fit();
  inline_words_.clear();
}

void RequestParser::parse(std::string_view input, const RequestLimits& limits, size_t most,
                          RequestBatch& batch) {
  batch.clear();
  error_.clear();
  if (waiting_.position != 0) {
    if (parse_array(input, limits, waiting_, nullptr) != Outcome::kWhole) return;
    waiting_ = {};
  }
  while (!input.empty() && batch.size() < most) {
    const size_t first_word = batch.words_.size();
    Progress progress;
    const Outcome outcome = input[0] == '*' ? parse_array(input, limits, progress, &batch.words_)
                                            : parse_inline(input, progress.position, batch);
    if (outcome != Outcome::kWhole) {
      // A fault further on is reported once the requests before it have been served.
      if (batch.size() > 0) {
        error_.clear();
      } else if (outcome == Outcome::kIncomplete) {
        waiting_ = progress;
      }
      return;
    }
    batch.requests_.push_back({.first_word = first_word,
                               .word_count = batch.words_.size() - first_word,
                               .wire_size = progress.position});
    input.remove_prefix(progress.position);
  }
}

RequestParser::Outcome RequestParser::parse_inline(std::string_view input, size_t& size,
                                                   RequestBatch& batch) {
  const size_t end = input.substr(0, kLongestLine + 1).find('\n');
  if (end == std::string_view::npos) {
    return input.size() > kLongestLine ? malformed("too big inline request") : Outcome::kIncomplete;
  }
  auto words = split_words(input.substr(0, end));
  if (!words) return malformed("unbalanced quotes in request");
  for (const std::string& word : batch.inline_words_.emplace_front(std::move(*words))) {
    batch.words_.emplace_back(word);
  }
  size = end + 1;
  return Outcome::kWhole;
}

// Reads "*12\r\n" or "$12\r\n" at `position`, and moves past it.
inline RequestParser::Outcome RequestParser::parse_header(std::string_view input, size_t& position,
                                                          int64_t& length) {
  const auto digit = [&](size_t at) { return static_cast<unsigned>(input[position + at] - '0'); };
  if (input.size() - position >= 5 && digit(1) <= 9) {
    if (input[position + 2] == '\r') {
      length = digit(1);
      position += 4;
      return Outcome::kWhole;
    }
    if (input[position + 3] == '\r' && digit(1) != 0 && digit(2) <= 9) {
      length = (digit(1) * 10) + digit(2);
      position += 5;
      return Outcome::kWhole;
    }
  }
  return parse_unusual_header(input, position, length);
}

RequestParser::Outcome RequestParser::parse_unusual_header(std::string_view input, size_t& position,
                                                           int64_t& length) {
  const bool array = input[position] == '*';
  const std::string_view line = input.substr(position);
  const size_t end = line.find('\r');
  if (end == std::string_view::npos && line.size() > kLongestLine) {
    return malformed(array ? "too big mbulk count string" : "too big bulk count string");
  }
  if (end == std::string_view::npos || end + 2 > line.size()) return Outcome::kIncomplete;
  const auto number = parse_int(line.substr(1, end - 1));
  if (!number) return malformed(array ? "invalid multibulk length" : "invalid bulk length");
  length = *number;
  position += end + 2;
  return Outcome::kWhole;
}

RequestParser::Outcome RequestParser::parse_array(std::string_view input,
                                                  const RequestLimits& limits, Progress& progress,
                                                  std::vector<std::string_view>* words) {
  size_t position = progress.position;
  int64_t length = 0;
  if (position == 0) {
    const Outcome header = parse_header(input, position, length);
    if (header != Outcome::kWhole) return header;
    if (length > kMostWords) return malformed("invalid multibulk length");
    if (!limits.authenticated && length > kMostWordsBeforeAuth) {
      return malformed("unauthenticated multibulk length");
    }
    progress = {.position = position, .words_left = length};
  }
  for (; progress.words_left > 0; --progress.words_left) {
    if (position == input.size()) return Outcome::kIncomplete;
    if (input[position] != '$') {
      return malformed(std::string("expected '$', got '") + input[position] + "'");
    }
    const Outcome header = parse_header(input, position, length);
    if (header != Outcome::kWhole) return header;
    const auto size = static_cast<size_t>(length);
    if (length < 0 || size > limits.longest_bulk) return malformed("invalid bulk length");
    if (!limits.authenticated && length > kLongestBulkBeforeAuth) {
      return malformed("unauthenticated bulk length");
    }
    if (input.size() - position < size + 2) return Outcome::kIncomplete;
    if (words != nullptr) words->emplace_back(input.data() + position, size);
    position += size + 2;
    progress.position = position;
  }
  return Outcome::kWhole;
}

RequestParser::Outcome RequestParser::malformed(std::string_view why) {
  error_ = "Protocol error: ";
  error_ += why;
  return Outcome::kMalformed;
}

}  // namespace baton
