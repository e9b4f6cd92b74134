#include "io/base64.h"

#include <openssl/evp.h>

namespace baton::io {
namespace {

int convert(int (*function)(unsigned char*, const unsigned char*, int), std::string& to,
            std::string_view from) {
  return function(reinterpret_cast<unsigned char*>(to.data()),
                  reinterpret_cast<const unsigned char*>(from.data()),
                  static_cast<int>(from.size()));
}

}  // namespace

std::string to_base64(std::string_view bytes) {
  std::string text(((bytes.size() + 2) / 3 * 4) + 1, '\0');
  text.resize(static_cast<size_t>(convert(EVP_EncodeBlock, text, bytes)));
  return text;
}

// OpenSSL decodes the padding too, as zeros.
std::optional<std::string> from_base64(std::string_view text) {
  std::string bytes(text.size(), '\0');
  const int size =
      convert(EVP_DecodeBlock, bytes, text) - (text.ends_with("==") ? 2 : int{text.ends_with('=')});
  if (size < 0) return std::nullopt;
  bytes.resize(static_cast<size_t>(size));
  return bytes;
}

}  // namespace baton::io
