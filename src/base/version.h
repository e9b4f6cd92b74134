#pragma once

#include <string_view>

namespace baton {

// The Redis release whose commands Baton offers. Client libraries choose features by it.
inline constexpr std::string_view kRedisVersion = "7.2.4";

std::string_view baton_version();

}  // namespace baton
