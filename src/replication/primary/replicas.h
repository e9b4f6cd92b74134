#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "base/info.h"
#include "replication/primary/feed.h"
#include "replication/primary/full_sync.h"

namespace baton {

// A connection that has sent SYNC or PSYNC.
struct SyncRequest {
  std::shared_ptr<io::Connection> connection;
  ReplicaTraits traits;
  // What it has already.
  std::string_view id;
  Offset offset = -1;
  // Called when it is a replica no more.
  std::function<void()> on_end;
};

// The replicas that follow this node, which may be a replica itself.
class Replicas final : private Feed::Listener, Pinned {
 public:
  Replicas(io::Loop& loop, Disk disk, Snapshotter& snapshotter, ReplicationStream& stream,
           const ReplicationSettings& settings, const PersistenceSettings& files);

  // Each is called whenever a replica acknowledges, or is lost.
  void listen(std::function<void()> listener) { listeners_.push_back(std::move(listener)); }
  // Called with the source of a script that a replica has cached.
  void on_script_offer(std::function<void(std::string_view)> take) {
    take_script_ = std::move(take);
  }

  void add(SyncRequest request);
  void drop_all(const std::string& why);
  // Writes to all of them now, rather than at the end of the turn.
  void pump();

  std::vector<const Feed*> all() const;
  bool empty() const { return members_.empty(); }
  size_t count_acknowledged(Offset offset) const;
  size_t count_synced(Offset offset) const;
  // Online, and heard from within min-replicas-max-lag.
  size_t count_good() const;
  // Whether one of them, not being Baton, has to be asked to acknowledge `offset` soon.
  bool need_prompting(Offset offset) const;
  // What is held only because they have yet to read it: all but repl-backlog-size of the stream.
  size_t buffer_memory() const;

  void describe(Info& info) const;
  void describe_stats(Info& info) const;
  void reset_stats() { stats_ = {}; }

 private:
  struct Member {
    std::unique_ptr<Feed> feed;
    std::function<void()> on_end;
  };
  struct Stats {
    uint64_t full = 0;
    uint64_t partial = 0;
    uint64_t partial_refused = 0;
  };

  void on_acknowledged() override;
  void on_script_offered(std::string_view source) override {
    if (take_script_) take_script_(source);
  }
  void on_room(Feed& /*feed*/) override { full_sync_.on_room(); }
  void on_closed(Feed& feed, const Error& why) override;

  io::Loop& loop_;
  ReplicationStream& stream_;
  const ReplicationSettings& settings_;
  FullSync full_sync_;
  io::Task pump_task_;
  io::Timer ticker_;
  std::vector<Member> members_;
  std::vector<std::function<void()>> listeners_;
  std::function<void(std::string_view)> take_script_;
  Stats stats_;
};

}  // namespace baton
