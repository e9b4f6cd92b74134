#pragma once

#include <map>

#include "replication/node.h"
#include "server/dispatch/blocking.h"

namespace baton {

// WAIT: clients that wait for replicas to acknowledge their writes.
class Waits : Pinned {
 public:
  Waits(Node& node, Blocking& blocking);

  Family commands();

 private:
  void wait(Client& client, Call& call);
  // With `all`, also those that have too few.
  void answer(bool all);
  int64_t acknowledged(const Client& client) const;

  Node& node_;
  Blocking& blocking_;
  // How many replicas each client wants, by its id.
  std::map<uint64_t, int64_t> wanted_;
};

}  // namespace baton
