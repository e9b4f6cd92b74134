#pragma once

#include <deque>
#include <functional>
#include <list>
#include <memory>
#include <unordered_map>
#include <vector>

#include "base/function_ref.h"
#include "base/string_map.h"
#include "server/dispatch/executor.h"

namespace baton {

class Gate;

// Clients whose reply is still to come: those that wait for keys, served in the order they came,
// and those that a component has suspended.
class Blocking : Pinned {
 public:
  // A command that waits for keys, taken out of the client's hands.
  struct Interrupted {
    OwnedRequest request;
    Wait wait;
    // Zero if it has no timeout.
    Micros deadline = 0;
  };

  Blocking(io::Loop& loop, Keyspace& keyspace, Clients& clients, Executor& executor, Pauses& pauses,
           const Gate& gate);
  ~Blocking();

  // Call after a command has set `client.wants_to_wait`.
  void block(Client& client, const Command& command, Request request);
  // Parks a client whose command cannot be answered yet, until answer(). If the timeout, unless it
  // is zero, passes first, `on_timeout` writes the reply; without one, CLIENT UNBLOCK cannot end
  // the wait. `on_end` is called however it ends.
  void suspend(Client& client, Micros timeout, std::function<void(Client&)> on_timeout,
               std::function<void()> on_end = nullptr);
  // Ends the wait with the reply that `write` gives, unless CLIENT REPLY has silenced it.
  void answer(Client& client, FunctionRef<void()> write);
  // Suspends the client until the function that this returns is called. If it is still waiting
  // then, `outcome` is run and gives its reply.
  std::function<void(FunctionRef<Result<>()> outcome)> await_outcome(Client& client);
  // Null unless the client with this id is suspended or blocked.
  Client* find(uint64_t id) const;
  // Both return false if the client is not blocked, or may not be disturbed.
  bool time_out(Client& client);
  bool fail(Client& client, std::string_view error);

  // The command with which a client waits for keys, or null.
  const Command* waiting_command(const Client& client) const;
  // Unblocks such a client without a reply.
  Interrupted interrupt(Client& client);

  void on_change(size_t db, std::string_view key) {
    if (!blocked_.empty()) mark_ready(db, key);
  }
  void on_contents_change(size_t db);
  // Call after each command, once its effects are logged.
  void serve_ready() {
    if (!ready_.empty()) serve_ready_keys();
  }

  void describe(Info& info) const;

 private:
  struct Blocked;
  struct Queue {
    std::list<Blocked*> waiters;
    size_t waking_on_removal = 0;
    bool ready = false;
  };

  Blocked& add(Client& client, Micros timeout, std::function<void(Client&)> on_timeout);
  void resume(Client& client);
  void forget(Client& client);
  void mark_ready(size_t db, std::string_view key);
  void serve_ready_keys();
  void serve(size_t db, const std::string& key, Queue& queue);
  void rerun(Blocked& blocked);

  io::Loop& loop_;
  Keyspace& keyspace_;
  Executor& executor_;
  Pauses& pauses_;
  const Gate& gate_;
  io::Task serve_task_;
  std::unordered_map<uint64_t, std::unique_ptr<Blocked>> blocked_;
  std::vector<StringMap<Queue>> queues_;
  std::deque<std::pair<size_t, std::string>> ready_;
  // It is not erased while it is being served.
  const Queue* serving_ = nullptr;
};

}  // namespace baton
