#pragma once

#include <string>
#include <string_view>

namespace baton::io {

// Both give the raw digest.
std::string sha1(std::string_view bytes);
std::string sha256(std::string_view bytes);

}  // namespace baton::io
