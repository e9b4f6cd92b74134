#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "base/result.h"

// Text files, however an editor saved them.
namespace baton {

// Converts UTF-16 and UTF-32 to UTF-8, and leaves any other encoding as it is.
Result<std::string> decode_text(std::string bytes);
// Lines end in LF, CRLF or CR. The views point into `text`, and have no byte-order mark: joining
// files leaves those at the start of any line.
std::vector<std::string_view> split_lines(std::string_view text);

}  // namespace baton
