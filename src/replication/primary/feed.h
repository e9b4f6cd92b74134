#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "config/replication_settings.h"
#include "io/connection.h"
#include "io/file.h"
#include "persistence/rdb/format.h"
#include "protocol/request_parser.h"
#include "replication/stream.h"

namespace baton {

// What a replica has said of itself with REPLCONF.
struct ReplicaTraits {
  std::string announced_host;
  uint16_t port = 0;
  bool takes_eof_mark = false;
  bool takes_new_id = false;
  bool is_baton = false;
  bool wants_snapshot_only = false;
  // It sent SYNC, so it gets no status line and acknowledges nothing.
  bool is_legacy = false;
  rdb::Family family = rdb::Family::kRedis;
  // Empty unless it is a member of a group. See Arbiter.
  std::string ticket;
};

// A primary's end of the link to one replica.
class Feed final : private io::Connection::Handler, Pinned {
 public:
  class Listener {
   public:
    virtual ~Listener() = default;
    virtual void on_acknowledged() = 0;
    virtual void on_script_offered(std::string_view source) = 0;
    // Some of a snapshot has left.
    virtual void on_room(Feed& feed) = 0;
    // The last call.
    virtual void on_closed(Feed& feed, const Error& why) = 0;
  };

  enum class State : uint8_t {
    kAwaitingSnapshot,
    // The snapshot is being sent as it is made.
    kSendingSnapshot,
    // The snapshot is being written to a file, so that its size can be sent first.
    kAwaitingFile,
    kSendingFile,
    // Redis finds the end mark only at the end of a read, so nothing may follow the mark until it
    // has answered.
    kAwaitingAck,
    kStreaming,
  };

  Feed(std::shared_ptr<io::Connection> connection, ReplicaTraits traits, ReplicationStream& stream,
       const ReplicationSettings& settings, Listener& listener);

  // The replica has all before `offset`.
  void begin_partial(Offset offset);
  // The snapshot shows the stream's present end.
  void begin_snapshot();
  void send_snapshot_bytes(std::string_view bytes);
  void end_snapshot();
  void send_file(std::shared_ptr<io::File> file, uint64_t size);

  // Writes what the socket takes of what is due.
  void pump();
  // Once a second.
  void tick();
  void close(std::string why) { on_close({std::move(why)}); }

  State state() const { return state_; }
  bool is_online() const { return state_ >= State::kAwaitingAck; }
  const ReplicaTraits& traits() const { return traits_; }
  // Where the replica says it listens, and where it connects from.
  const io::Endpoint& endpoint() const { return endpoint_; }
  const std::string& peer_host() const { return peer_host_; }
  // The next byte of the stream that it needs, once that is settled.
  std::optional<Offset> position() const;
  Offset acknowledged() const { return acknowledged_; }
  bool has_acknowledged() const { return has_acknowledged_; }
  // How far it has the stream synced to its append-only file, or -1.
  Offset synced() const { return synced_; }
  int64_t lag_seconds() const { return (monotonic_now() - last_heard_) / kSecond; }
  // Only Baton replicas tell.
  std::optional<int64_t> priority() const { return priority_; }
  size_t buffered() const { return connection_->output().size(); }
  size_t buffer_memory() const { return connection_->output().capacity(); }

 private:
  void on_input() override;
  void after_flush() override;
  void on_close(const Error& why) override;

  void read_acknowledgement(Request request);
  void pump_interleaved();
  void pump_file();
  void pump_stream();
  void enter(State state);
  void enforce_limit();

  std::shared_ptr<io::Connection> connection_;
  ReplicaTraits traits_;
  ReplicationStream& stream_;
  const ReplicationSettings& settings_;
  Listener& listener_;
  std::string peer_host_;
  io::Endpoint endpoint_;

  State state_ = State::kAwaitingSnapshot;
  Offset position_ = 0;
  Offset acknowledged_ = 0;
  bool has_acknowledged_ = false;
  Offset synced_ = -1;
  std::optional<int64_t> priority_;
  std::string mark_;
  std::shared_ptr<io::File> file_;
  uint64_t file_position_ = 0;
  uint64_t file_size_ = 0;

  RequestParser parser_;
  RequestBatch batch_;
  Micros last_heard_ = monotonic_now();
  Micros last_progress_ = last_heard_;
  uint64_t sent_at_last_tick_ = 0;
  std::optional<int64_t> over_soft_limit_since_;
};

}  // namespace baton
