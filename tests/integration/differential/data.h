#pragma once

#include <map>
#include <string>

#include "integration/differential/comparisons.h"
#include "support/socket.h"

namespace baton::test {

// All that a server holds, as ordinary commands show it. For each database and key it has the type,
// the deadline, the value and, for a hash on a server that knows them, its fields' deadlines.
using Data = std::map<std::pair<int64_t, std::string>, Response>;

Data read_data(const Address& server);

struct Difference {
  std::string key;
  std::string description;
};
std::vector<Difference> differences(const Data& ours, const Data& theirs,
                                    Comparison comparison = exact);

}  // namespace baton::test
