#include "server/dispatch/replay.h"

namespace baton {

Replay::Replay(Clients& clients, Dispatcher& dispatcher, Executor& executor, Pauses& pauses,
               Install install)
    : clients_(clients),
      dispatcher_(dispatcher),
      executor_(executor),
      pauses_(pauses),
      install_(std::move(install)) {
  pauses.on_relax([this] {
    if (client_ != nullptr) client_->connection->wake();
  });
}

void Replay::begin_stream(const std::shared_ptr<io::Connection>& connection, size_t db) {
  client_ = &clients_.add_primary(connection);
  client_->db = db;
}

void Replay::end_stream() { clients_.remove(*std::exchange(client_, nullptr)); }

bool Replay::ready() const {
  using enum Pauses::Owner;
  return std::ranges::none_of(std::array{kClientPause, kShutdown, kDisk, kLoading},
                              [this](auto owner) { return pauses_.is_paused_by(owner); });
}

void Replay::prepare(const RequestBatch& batch) {
  dispatcher_.prepare(*client_, batch);
  executor_.read_clocks();
  client_->active_at = executor_.now();
}

Result<> Replay::apply(Request request) {
  return replay(dispatcher_, executor_, *client_, dispatcher_.find_logged(request), request);
}

Result<> replay(Dispatcher& dispatcher, Executor& executor, Client& client, const Command* command,
                Request request) {
  if (command != nullptr && command->has(kAdmin) && !command->has(kWrite)) {
    // GETACK needs no work: the link acknowledges all that it applies.
    if (command->name == "replconf") return {};
    return fail("'{}' has no place in a stream of changes", command->name);
  }
  dispatcher.dispatch(client, command, request);
  std::string error = executor.take_replay_error();
  Buffer& reply = client.output();
  if (error.empty() && reply.view().starts_with('-')) error = trim(reply.view().substr(1, 200));
  reply.clear();
  if (reply.capacity() > kMiB) reply.shrink();
  if (error.empty()) return {};
  return fail("{}", error);
}

}  // namespace baton
