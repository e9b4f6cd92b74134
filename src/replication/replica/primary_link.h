#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/info.h"
#include "replication/replica/applier.h"
#include "replication/replica/download.h"
#include "replication/replica/uplink.h"
#include "replication/stream.h"
#include "store/keyspace.h"

namespace baton {

// A replica's end of replication. It connects, synchronizes, applies the stream, and starts over
// whenever that fails.
class PrimaryLink final : private io::Connection::Handler, Pinned {
 public:
  // `on_new_history` is called when the stream's id changes, which this node's replicas must learn.
  PrimaryLink(io::Network& network, const ReplicationSettings& settings, Keyspace& keyspace,
              ReplicationStream& stream, Applier& applier, std::function<void()> on_new_history);
  ~PrimaryLink() override;

  // Both follow the primary that the settings name. The second takes a connection whose input
  // starts with the acceptance of a PSYNC.
  void start();
  void start(std::shared_ptr<io::Connection> connection);
  void stop();

  // For a member of a group: what to introduce itself with, and how much it may acknowledge.
  void set_ticket(std::string ticket, std::function<Offset()> safe_offset);
  void acknowledge_soon();
  // How far the stream is synced to the append-only file, or -1. It is sent along for WAITAOF.
  void set_synced_offset(std::function<Offset()> offset) { synced_offset_ = std::move(offset); }

  bool is_up() const { return state_ == State::kStreaming; }
  bool is_loading() const { return state_ == State::kLoading; }
  Micros silence() const;
  // As ROLE names it.
  std::string_view state_name() const;
  // Sends an acknowledgement at the end of the turn, even if nothing new was applied.
  void report();
  // Called each time the link has come up.
  void on_up(std::function<void()> listener) { up_listeners_.push_back(std::move(listener)); }
  // Asks the primary to cache a script, which a stock one ignores. Returns false if it cannot now.
  bool offer_script(std::string_view source);

  // Why this node's data may differ from its primary's, or empty. A full sync clears it, which
  // a member of a group asks for by itself.
  const std::string& divergence() const { return divergence_; }
  void forget_divergence() { divergence_.clear(); }
  // A node that would refuse to take over must not be chosen in place of one that would not.
  int64_t priority() const { return divergence_.empty() ? settings_.replica_priority : 0; }

  void describe(Info& info) const;

 private:
  enum class State : uint8_t { kStopped, kResting, kConnecting, kLoading, kStreaming };

  void on_input() override;
  void before_flush() override;
  void on_close(const Error& why) override { retry(why.message); }

  void connect();
  void ask_for_sync();
  void on_sync_answer(const wire::Answer& answer);
  void load_snapshot();
  void begin_streaming();
  void apply_stream();
  void apply_batch();
  void diverge(const std::string& why);
  // A group takes an acknowledgement for a true copy, so such a member leaves the stream at once.
  bool must_heal() const { return !ticket_.empty() && !divergence_.empty(); }
  Offset acknowledgeable() const;
  void tick();
  void retry(const std::string& why);
  void disconnect();

  io::Network& network_;
  const ReplicationSettings& settings_;
  Keyspace& keyspace_;
  ReplicationStream& stream_;
  Applier& applier_;
  std::function<void()> on_new_history_;
  std::vector<std::function<void()>> up_listeners_;
  io::Timer ticker_;
  io::Timer retry_timer_;

  std::string ticket_;
  std::function<Offset()> safe_offset_;
  std::function<Offset()> synced_offset_;
  State state_ = State::kStopped;
  std::unique_ptr<Uplink> uplink_;
  std::shared_ptr<io::Connection> connection_;
  std::unique_ptr<Download> download_;
  rdb::StreamPosition download_position_;
  RequestParser parser_;
  RequestBatch batch_;
  // The bytes of a transaction enter the stream only with its EXEC.
  Buffer open_transaction_;
  Offset acknowledged_ = -1;
  Offset acknowledged_synced_ = -1;
  bool report_due_ = false;
  bool waiting_to_apply_ = false;

  Micros last_heard_ = 0;
  Micros up_since_ = 0;
  std::optional<Micros> down_since_;
  Micros retry_delay_ = 0;
  std::string last_failure_;
  std::string divergence_;
  Micros heal_at_ = 0;
  uint64_t apply_errors_ = 0;
};

}  // namespace baton
