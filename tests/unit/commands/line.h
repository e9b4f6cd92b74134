#pragma once

#include <string_view>
#include <vector>

#include "base/text.h"
#include "protocol/request.h"

namespace baton {

// A request that is written as an inline command.
inline OwnedRequest request_of(std::string_view line) {
  const std::vector<std::string> words = split_words(line).value();
  return OwnedRequest(std::vector<std::string_view>(words.begin(), words.end()));
}

}  // namespace baton
