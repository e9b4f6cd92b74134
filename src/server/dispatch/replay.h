#pragma once

#include <functional>

#include "replication/replica/applier.h"
#include "server/dispatch/dispatcher.h"

namespace baton {

// Runs the commands that a primary sends, with their replies thrown away.
class Replay final : public Applier, Pinned {
 public:
  using Install = std::function<Result<>(rdb::Loaded)>;

  Replay(Clients& clients, Dispatcher& dispatcher, Executor& executor, Pauses& pauses,
         Install install);

  Result<> install(rdb::Loaded loaded) override { return install_(std::move(loaded)); }
  void begin_stream(const std::shared_ptr<io::Connection>& connection, size_t db) override;
  void end_stream() override;
  bool ready() const override;
  void prepare(const RequestBatch& batch) override;
  Result<> apply(Request request) override;
  bool in_transaction() const override { return client_->transaction != nullptr; }
  size_t selected_db() const override { return client_->db; }

 private:
  Clients& clients_;
  Dispatcher& dispatcher_;
  Executor& executor_;
  const Pauses& pauses_;
  Install install_;
  Client* client_ = nullptr;
};

// Runs one command that was accepted before, for a client that `replays`. Any error is returned.
Result<> replay(Dispatcher& dispatcher, Executor& executor, Client& client, const Command* command,
                Request request);

}  // namespace baton
