#pragma once

#include <array>
#include <compare>
#include <cstdint>
#include <optional>
#include <string_view>

namespace baton {

// Names an entry of a stream: a time in milliseconds, and a number within that millisecond.
struct StreamId {
  uint64_t ms = 0;
  uint64_t seq = 0;

  static constexpr StreamId min() { return {}; }
  static constexpr StreamId max() { return {.ms = UINT64_MAX, .seq = UINT64_MAX}; }

  // Nothing, past either end.
  std::optional<StreamId> next() const {
    if (*this == max()) return std::nullopt;
    return StreamId{.ms = seq == UINT64_MAX ? ms + 1 : ms, .seq = seq + 1};
  }
  std::optional<StreamId> previous() const {
    if (*this == min()) return std::nullopt;
    return StreamId{.ms = seq == 0 ? ms - 1 : ms, .seq = seq - 1};
  }

  friend std::strong_ordering operator<=>(const StreamId&, const StreamId&) = default;
};

// Includes both ends.
struct StreamRange {
  StreamId low = StreamId::min();
  StreamId high = StreamId::max();
};

// An id as "ms-seq", on the stack.
class StreamIdText {
 public:
  explicit StreamIdText(StreamId id);

  std::string_view view() const { return {text_.data(), size_}; }
  operator std::string_view() const { return view(); }

 private:
  std::array<char, 41> text_;
  uint8_t size_;
};

// Reads "ms-seq", or "ms" alone, which gets `missing_seq`.
std::optional<StreamId> parse_stream_id(std::string_view text, uint64_t missing_seq = 0);

}  // namespace baton
