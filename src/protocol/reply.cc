#include "protocol/reply.h"

#include <array>

#include "base/numbers.h"

namespace baton {

void Reply::error(std::string_view text) { line('-', text); }

void Reply::boolean(bool value) {
  if (!resp3()) return integer(value);
  out_.append(value ? "#t\r\n" : "#f\r\n");
}

void Reply::real(double value) {
  const NumberText text(value);
  if (!resp3()) return bulk(text);
  line(',', text);
}

void Reply::big_number(std::string_view digits) {
  if (!resp3()) return bulk(digits);
  line('(', digits);
}

void Reply::verbatim(std::string_view text, std::string_view format) {
  if (!resp3()) return bulk(text);
  header('=', static_cast<int64_t>(format.size() + 1 + text.size()));
  out_.append(format);
  out_.append(':');
  out_.append(text);
  out_.append("\r\n");
}

void Reply::header_at(Mark mark, char type, size_t count) {
  std::array<char, kLongestHeader> text;
  const char* end = write_header(text.data(), type, static_cast<int64_t>(count));
  out_.insert(mark.position, {text.data(), end});
}

void Reply::line(char type, std::string_view text) {
  char* to = out_.reserve(text.size() + 3).data();
  *to++ = type;
  for (const char c : text) *to++ = c == '\r' || c == '\n' ? ' ' : c;
  copy_bytes(to, "\r\n");
  out_.commit(text.size() + 3);
}

}  // namespace baton
