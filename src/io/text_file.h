#pragma once

#include <string>
#include <string_view>

#include "base/result.h"

// Small files that belong to the operator. These calls block.
namespace baton::io {

// All of a file or pipe, through decode_text(). "-" is standard input.
Result<std::string> read_text_file(const std::string& path, size_t most_bytes);

// Atomic and durable. It follows a symbolic link, and keeps the mode, the group, and the owner
// unless this process may not give files away. A new file is private.
Result<> replace_text_file(const std::string& path, std::string_view text);

}  // namespace baton::io
