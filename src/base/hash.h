#pragma once

#include <cstdint>
#include <string_view>

namespace baton {

// Seeded at random for each process, so that nobody can prepare colliding keys.
uint64_t hash_bytes(std::string_view bytes);

// Lets standard containers keyed by std::string be searched with a view.
struct StringHash {
  using is_transparent = void;
  size_t operator()(std::string_view bytes) const { return hash_bytes(bytes); }
};

}  // namespace baton
