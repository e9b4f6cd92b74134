#pragma once

#include "server/dispatch/executor.h"
#include "server/dispatch/gate.h"
#include "server/dispatch/watches.h"

namespace baton {

// MULTI, EXEC and WATCH.
class Transactions : Pinned {
 public:
  Transactions(Executor& executor, const Gate& gate, Watches& watches)
      : executor_(executor), gate_(gate), watches_(watches) {}

  Family commands();

  static void enqueue(Client& client, const Command& command, Request request);
  // Ends the client's transaction, if it has one, and its watches.
  void discard(Client& client);

 private:
  void multi(Client& client, Call& call);
  void exec(Client& client, Call& call);
  void discard_command(Client& client, Call& call);
  void watch(Client& client, Call& call);
  void unwatch(Client& client, Call& call);

  Executor& executor_;
  const Gate& gate_;
  Watches& watches_;
};

}  // namespace baton
