#pragma once

#include <fmt/core.h>

#include <charconv>
#include <concepts>
#include <cstdint>
#include <string_view>

#include "base/buffer.h"
#include "base/result.h"

namespace baton {

enum class Protocol : uint8_t { kResp2 = 2, kResp3 = 3 };

// Appends replies to a buffer. Callers speak in RESP3's types, and a RESP2 peer gets the nearest
// equivalent. An aggregate is a header followed by that many further replies.
class Reply {
 public:
  Reply(Buffer& out, Protocol protocol) : out_(out), protocol_(protocol) {}

  bool resp3() const { return protocol_ == Protocol::kResp3; }

  void ok() { out_.append("+OK\r\n"); }
  // Line breaks in a status or an error become spaces, so users' text cannot forge a reply.
  void status(std::string_view text) { line('+', text); }
  // `text` starts with the code: "ERR syntax error".
  void error(std::string_view text);
  template <class First, class... Rest>
  void error(fmt::format_string<First, Rest...> format, First&& first, Rest&&... rest) {
    error(fmt::vformat(format, fmt::make_format_args(first, rest...)));
  }
  // OK, or ERR and the cause.
  void outcome(const Result<>& result) { result ? ok() : error("ERR {}", result.message()); }

  template <std::integral T>
  void integer(T value) {
    header(':', static_cast<int64_t>(value));
  }
  void boolean(bool value);
  void real(double value);
  void big_number(std::string_view digits);
  void bulk(std::string_view bytes) {
    char* const start = out_.reserve(kLongestHeader + bytes.size() + 2).data();
    char* end = write_header(start, '$', static_cast<int64_t>(bytes.size()));
    end = copy_bytes(copy_bytes(end, bytes), "\r\n");
    out_.commit(static_cast<size_t>(end - start));
  }
  // Text for people to read. `format` has three letters.
  void verbatim(std::string_view text, std::string_view format = "txt");
  void null() { out_.append(resp3() ? "_\r\n" : "$-1\r\n"); }
  void null_array() { out_.append(resp3() ? "_\r\n" : "*-1\r\n"); }

  void array(size_t count) { header('*', static_cast<int64_t>(count)); }
  void set(size_t count) { header(resp3() ? '~' : '*', static_cast<int64_t>(count)); }
  void push(size_t count) { header(resp3() ? '>' : '*', static_cast<int64_t>(count)); }
  void map(size_t pairs) {
    header(resp3() ? '%' : '*', static_cast<int64_t>(resp3() ? pairs : 2 * pairs));
  }
  // An array of bulk strings.
  template <class Strings>
  void bulks(const Strings& strings) {
    array(strings.size());
    for (const auto& string : strings) bulk(string);
  }

  // For an aggregate whose size is known only afterwards: take a mark, write the elements, and
  // then put the header at the mark. Inner aggregates must be finished before outer ones.
  struct Mark {
    size_t position;
  };
  Mark mark() const { return {out_.size()}; }
  void array_at(Mark mark, size_t count) { header_at(mark, '*', count); }
  void set_at(Mark mark, size_t count) { header_at(mark, resp3() ? '~' : '*', count); }
  void map_at(Mark mark, size_t pairs) {
    header_at(mark, resp3() ? '%' : '*', resp3() ? pairs : 2 * pairs);
  }
  // What has been written since `mark`; rewind() takes it back.
  std::string_view since(Mark mark) const { return out_.view().substr(mark.position); }
  void rewind(Mark mark) { out_.truncate(mark.position); }

  // Bytes that are RESP already.
  void raw(std::string_view resp) { out_.append(resp); }

 private:
  static constexpr size_t kLongestHeader = 24;

  static char* write_header(char* to, char type, int64_t number) {
    *to++ = type;
    if (number >= 0 && number < 10) {
      *to++ = static_cast<char>('0' + number);
    } else {
      to = std::to_chars(to, to + 20, number).ptr;
    }
    return copy_bytes(to, "\r\n");
  }
  void header(char type, int64_t number) {
    char* const start = out_.reserve(kLongestHeader).data();
    out_.commit(static_cast<size_t>(write_header(start, type, number) - start));
  }
  void header_at(Mark mark, char type, size_t count);
  void line(char type, std::string_view text);

  Buffer& out_;
  Protocol protocol_;
};

}  // namespace baton
