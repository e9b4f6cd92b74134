#pragma once

#include <set>
#include <sstream>
#include <string>

#include "support/server.h"

namespace baton::test {

// The ids of a server's ordinary clients and subscribers. One that reconnects gets a new id.
inline std::set<std::string> connections_of(Server& server) {
  std::set<std::string> ids;
  for (const char* type : {"normal", "pubsub"}) {
    std::istringstream lines(server.must("CLIENT", "LIST", "TYPE", type).text);
    for (std::string line; std::getline(lines, line);) ids.insert(line.substr(0, line.find(' ')));
  }
  return ids;
}

}  // namespace baton::test
