#pragma once

#include <string>
#include <unordered_map>

#include "base/hash.h"

namespace baton {

// A map for bookkeeping that can be searched with a view. Users' data belongs in a HashTable.
template <class T>
using StringMap = std::unordered_map<std::string, T, StringHash, std::equal_to<>>;

}  // namespace baton
