#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "replication/failover/handoff.h"
#include "replication/primary/replicas.h"
#include "replication/replica/primary_link.h"

namespace baton {

// This server's place in replication. Every change of role is made here, at the word of an
// operator, a handoff or a group.
class Node final : private Handoff::Roles, Pinned {
 public:
  enum class Change : uint8_t {
    // Writes must wait from now until kHandoffEnded.
    kHandoffBegan,
    kHandoffEnded,
    // For good: by REPLICAOF, or because a handoff has committed.
    kDemoted,
    kPromoted,
    // A replica has been given another primary.
    kRepointed,
  };

  struct Parts {
    io::Network& network;
    Disk disk;
    Keyspace& keyspace;
    Snapshotter& snapshotter;
    EffectLog& log;
    Applier& applier;
  };

  // Keeps `settings.replicaof` true: it is the record of the role.
  Node(const Parts& parts, ReplicationSettings& settings, const PersistenceSettings& files);
  ~Node() override;

  void listen(std::function<void(Change)> listener) { listeners_.push_back(std::move(listener)); }
  // Takes up the configured role, with data that stands at `position` if that is known.
  void start(const std::optional<rdb::StreamPosition>& position);

  bool is_primary() const { return !settings_.replicaof; }
  // Whether it tells the world so, which in a group takes a lease.
  bool claims_primary() const { return is_primary() && (!in_group() || arbiter_->has_lease()); }
  // A write on a group's replica would be acknowledged by a second node, and then lost.
  bool is_read_only() const { return !is_primary() && (settings_.replica_read_only || in_group()); }
  // On a replica whose primary is unknown, and on a primary, the port is 0.
  io::Endpoint primary() const { return settings_.replicaof.value_or(io::Endpoint{.host = "?"}); }
  // Not during a handoff.
  void follow(const io::Endpoint& primary);
  void promote();

  // In a group, these take the place of follow() and promote().
  void submit_to(Arbiter& arbiter);
  bool in_group() const { return arbiter_ != nullptr; }
  // A replica that takes no stream. Clients are still sent to `primary`, if it is known.
  void detach(const std::optional<io::Endpoint>& primary);
  void follow_member(const io::Endpoint& source, std::string ticket,
                     std::function<Offset()> safe_offset);
  void lead(std::string stream_id);

  // Errors are whole replies. PSYNC FAILOVER: take over from the primary whose stream has `id`.
  Result<> take_over(std::string_view id);
  Result<> may_serve_sync(const ReplicaTraits& traits) const;
  void serve_sync(SyncRequest request);
  // Has the replicas that would not do so by themselves acknowledge soon.
  void prompt_replicas(Offset offset);
  // Cuts all ties with the stream's past, so that every replica needs a full sync.
  void forget_history();

  // Where the data stands, for a file from which replication could go on.
  std::optional<rdb::StreamPosition> position() const;
  bool has_position() const { return stream_.counts() && link_.divergence().empty(); }
  const ReplicationStream& stream() const { return stream_; }
  void mirror_stream(ReplicationStream::Mirror* mirror) { stream_.set_mirror(mirror); }
  size_t backlog_memory() { return stream_.backlog().memory(); }
  Replicas& replicas() { return replicas_; }
  PrimaryLink& link() { return link_; }
  Handoff& handoff() { return handoff_; }
  Targets targets() const { return {replicas_, arbiter_}; }
  void describe(Info& info) const;

 private:
  void begin_handoff() override { announce(Change::kHandoffBegan); }
  void step_down(const io::Endpoint& target) override;
  void commit_handoff(std::shared_ptr<io::Connection> connection) override;
  void undo_step_down() override;
  void end_handoff() override { announce(Change::kHandoffEnded); }

  void branch_history();
  void become_primary();
  void announce(Change change);
  void keep_alive();

  ReplicationSettings& settings_;
  EffectLog& log_;
  Arbiter* arbiter_ = nullptr;
  // Whether the arbiter has given this node the lead.
  bool leads_group_ = false;
  ReplicationStream stream_;
  Replicas replicas_;
  PrimaryLink link_;
  Handoff handoff_;
  io::Task prompt_task_;
  io::Timer ticker_;
  int64_t seconds_since_ping_ = 0;
  // The id of the stream that this node last took over.
  std::string taken_over_;
  std::vector<std::function<void(Change)>> listeners_;
};

}  // namespace baton
