#pragma once

#include <map>
#include <optional>

#include "replication/node.h"
#include "server/data/append_only.h"
#include "server/dispatch/blocking.h"

namespace baton {

// WAIT and WAITAOF: clients that wait for their writes to reach replicas, or disks.
class Waits : Pinned {
 public:
  Waits(Node& node, Blocking& blocking, AppendOnly& append_only);

  Family commands();

 private:
  struct Wish {
    int64_t replicas = 0;
    // For WAITAOF: the point in this node's append-only file, and whether to wait for that.
    std::optional<uint64_t> ticket;
    bool local = false;
  };

  void wait(Client& client, Call& call);
  void waitaof(Client& client, Call& call);
  void begin(Client& client, const Wish& wish, Micros timeout);
  // With `all`, also those that have too few.
  void answer(bool all);
  int64_t count_replicas(const Client& client, const Wish& wish) const;
  bool is_met(const Client& client, const Wish& wish) const;
  void reply(Client& client, const Wish& wish) const;

  Node& node_;
  Blocking& blocking_;
  AppendOnly& append_only_;
  // By the client's id.
  std::map<uint64_t, Wish> wishes_;
};

}  // namespace baton
