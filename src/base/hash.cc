#include "base/hash.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <array>

#include "base/random.h"

namespace baton {
namespace {

// A whole random secret, not only a seed: with XXH3's built-in secret, some inputs collide
// under every seed.
using Secret = std::array<char, XXH3_SECRET_DEFAULT_SIZE>;

Secret make_secret() noexcept {
  Secret secret;
  fill_with_entropy(secret);
  return secret;
}

}  // namespace

uint64_t hash_bytes(std::string_view bytes) {
  static const Secret kSecret = make_secret();
  return XXH3_64bits_withSecret(bytes.data(), bytes.size(), kSecret.data(), kSecret.size());
}

}  // namespace baton
