#pragma once

#include <nlohmann/json.hpp>
#include <string>
#include <string_view>

#include "base/result.h"

namespace baton::group {

using Json = nlohmann::json;

// The library recurses when it copies or prints, so the nesting of untrusted text is limited.
Result<Json> parse_json_object(std::string_view text);
std::string print_json(const Json& json);

}  // namespace baton::group
