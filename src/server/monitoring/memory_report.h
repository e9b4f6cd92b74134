#pragma once

#include <cstddef>

#include "base/memory.h"
#include "io/worker.h"
#include "replication/node.h"
#include "server/clients/clients.h"
#include "server/data/append_only.h"
#include "server/scripts/scripts.h"

namespace baton {

// Where the memory is: INFO's section, and the MEMORY command.
class MemoryReport : Pinned {
 public:
  struct Parts {
    io::Loop& loop;
    const Settings& settings;
    Keyspace& keyspace;
    const Clients& clients;
    Node& node;
    const AppendOnly& append_only;
    const Scripts& scripts;
    const io::Worker& freeing_thread;
  };

  explicit MemoryReport(const Parts& parts);

  Family commands();
  void describe(Info& info);
  void reset_stats() { peak_ = 0; }

 private:
  struct Survey;

  size_t sample();
  Survey survey();
  void stats(Client& client, Call& call);
  void doctor(Client& client, Call& call);

  Parts parts_;
  io::Timer sampler_;
  size_t at_startup_ = used_memory();
  size_t peak_ = 0;
};

}  // namespace baton
