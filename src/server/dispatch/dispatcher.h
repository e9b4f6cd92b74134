#pragma once

#include <array>
#include <memory>

#include "server/dispatch/blocking.h"
#include "server/dispatch/gate.h"
#include "server/dispatch/transactions.h"
#include "server/forwarding/forwarder.h"

namespace baton {

// The path of a request: parse a batch, prefetch its keys, and take each command through the gate
// to the executor.
class Dispatcher : Pinned {
 public:
  struct Parts {
    const Settings& settings;
    const CommandTable& table;
    Keyspace& keyspace;
    Clients& clients;
    Gate& gate;
    Pauses& pauses;
    Executor& executor;
    Transactions& transactions;
    Blocking& blocking;
    Forwarder& forwarder;
    CommandStats& stats;
  };

  static constexpr size_t kBatchSize = 32;
  using Commands = std::array<const Command*, kBatchSize>;

  explicit Dispatcher(const Parts& parts);

  // Finds the commands of a batch, and starts fetching their keys, so that the cache misses of the
  // whole batch overlap.
  Commands prepare(const Client& client, const RequestBatch& batch) const;
  const Command* find_logged(Request request) const { return parts_.table.find_logged(request); }
  // Returns false if the command has to wait, and must be offered again.
  bool dispatch(Client& client, const Command* command, Request request);

 private:
  void serve(Client& client);
  bool serve_batch(Client& client, RequestBatch& batch);
  void carry_out(Client& client, const Command* command, Request request, const Verdict& verdict);
  void refuse(Client& client, const Command* command, const Verdict& verdict);
  void reject_input(Client& client);

  Parts parts_;
  // Kept for its storage. It is away while in use, since a busy script serves other clients.
  std::unique_ptr<RequestBatch> spare_batch_;
};

}  // namespace baton
