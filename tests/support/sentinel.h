#pragma once

#include <string>
#include <string_view>

#include "support/server.h"

namespace baton::test {

// A running redis-sentinel, which watches a primary under the name "orders".
class Sentinel {
 public:
  Sentinel(const Server& primary, int quorum, int down_after_ms);
  ~Sentinel();

  // Runs a subcommand of SENTINEL.
  Response ask(const auto&... parts) const {
    return Client(port_.number()).must("SENTINEL", parts...);
  }
  bool names(const Server& primary) const;
  bool sees_replica(const Server& replica) const;
  bool logged(std::string_view text) const { return contains(process_.output(), text); }

 private:
  std::string configure(const Server& primary, int quorum, int down_after_ms) const;

  Port port_;
  TempDir dir_;
  Process process_;
};

}  // namespace baton::test
