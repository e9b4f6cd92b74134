#include "io/sha.h"

#include <openssl/evp.h>

#include "base/check.h"

namespace baton::io {
namespace {

std::string digest(const EVP_MD* algorithm, std::string_view bytes) {
  std::string result(static_cast<size_t>(EVP_MD_get_size(algorithm)), '\0');
  BATON_CHECK(EVP_Digest(bytes.data(), bytes.size(),
                         reinterpret_cast<unsigned char*>(result.data()), nullptr, algorithm,
                         nullptr) == 1);
  return result;
}

}  // namespace

// Fetching an algorithm costs more than hashing a short input, so it is done once.
std::string sha1(std::string_view bytes) {
  static const EVP_MD* const kAlgorithm = EVP_MD_fetch(nullptr, "SHA1", nullptr);
  return digest(kAlgorithm, bytes);
}

std::string sha256(std::string_view bytes) {
  static const EVP_MD* const kAlgorithm = EVP_MD_fetch(nullptr, "SHA256", nullptr);
  return digest(kAlgorithm, bytes);
}

}  // namespace baton::io
