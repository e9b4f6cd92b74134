#include "base/encoding.h"

#include <iconv.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>

namespace baton {
namespace {

using namespace std::string_view_literals;

// With no byte-order mark, the zero bytes of a first character in ASCII tell as much.
const char* wide_encoding(std::string_view bytes) {
  if (bytes.starts_with("\xff\xfe\0\0"sv)) return "UTF-32LE";
  if (bytes.starts_with("\0\0\xfe\xff"sv)) return "UTF-32BE";
  if (bytes.starts_with("\xff\xfe")) return "UTF-16LE";
  if (bytes.starts_with("\xfe\xff")) return "UTF-16BE";
  if (bytes.size() < 2 || (bytes[0] == '\0') == (bytes[1] == '\0')) return nullptr;
  return bytes[0] == '\0' ? "UTF-16BE" : "UTF-16LE";
}

Result<std::string> to_utf8(std::string bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(converter) == -1) {
    return fail("cannot convert {}: {}", encoding, error_text(errno));
  }
  std::string text(bytes.size() * 2, '\0');
  char* in = bytes.data();
  char* out = text.data();
  size_t unread = bytes.size();
  size_t room = text.size();
  iconv(converter, &in, &unread, &out, &room);
  iconv_close(converter);
  if (unread > 0) return fail("it is not valid {} at byte {}", encoding, bytes.size() - unread);
  text.resize(text.size() - room);
  return text;
}

}  // namespace

Result<std::string> decode_text(std::string bytes) {
  const char* encoding = wide_encoding(bytes);
  if (encoding == nullptr) return bytes;
  return to_utf8(std::move(bytes), encoding);
}

std::vector<std::string_view> split_lines(std::string_view text) {
  constexpr std::string_view kMark = "\xef\xbb\xbf";
  std::vector<std::string_view> lines;
  while (!text.empty()) {
    while (text.starts_with(kMark)) text.remove_prefix(kMark.size());
    lines.push_back(text.substr(0, text.find_first_of("\r\n")));
    text.remove_prefix(lines.back().size());
    text.remove_prefix(text.starts_with("\r\n") ? 2 : std::min<size_t>(text.size(), 1));
  }
  return lines;
}

}  // namespace baton
