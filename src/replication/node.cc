#include "replication/node.h"

#include "base/check.h"
#include "base/log.h"
#include "base/random.h"
#include "base/text.h"

namespace baton {
namespace {

constexpr const char* kNewHistory = "it must reconnect to learn the new replication id";

}  // namespace

Node::Node(const Parts& parts, ReplicationSettings& settings, const PersistenceSettings& files)
    : settings_(settings),
      log_(parts.log),
      replicas_(parts.network.loop(), parts.disk, parts.snapshotter, stream_, settings, files),
      link_(parts.network, settings, parts.keyspace, stream_, parts.applier,
            [this] { replicas_.drop_all(kNewHistory); }),
      handoff_(parts.network, settings, parts.log, stream_, replicas_, *this),
      prompt_task_(parts.network.loop(),
                   [this] {
                     if (is_primary() && !handoff_.running()) stream_.append(wire::kGetAck);
                   }),
      ticker_(parts.network.loop(), [this] { keep_alive(); }) {
  log::set_role(is_primary() ? 'M' : 'S');
}

Node::~Node() { log_.detach(stream_); }

void Node::start(const std::optional<rdb::StreamPosition>& position) {
  ticker_.repeat(kSecond);
  if (position) stream_.restart_at(*position);
  if (!is_primary()) return link_.start();
  // Writes may have followed the file and been lost, so the history must not go on under its id.
  if (position) step_up();
}

const io::Endpoint& Node::primary() const {
  BATON_CHECK(settings_.replicaof);
  return *settings_.replicaof;
}

void Node::follow(const io::Endpoint& primary) {
  BATON_CHECK(!handoff_.running());
  const bool was_primary = is_primary();
  step_down(primary);
  link_.start();
  announce(was_primary ? Change::kDemoted : Change::kRepointed);
}

void Node::promote() {
  BATON_CHECK(!handoff_.running());
  if (is_primary()) return;
  step_up();
  announce(Change::kPromoted);
}

void Node::step_down(const io::Endpoint& target) {
  log_.commit();
  log_.detach(stream_);
  settings_.replicaof = target;
  log::set_role('S');
  log::notice("Now a replica of {}", target.text());
}

void Node::follow_successor(std::shared_ptr<io::Connection> connection) {
  announce(Change::kDemoted);
  connection ? link_.start(std::move(connection)) : link_.start();
}

void Node::step_up() {
  // Data that may differ from the old primary's must not pass for a continuation of it.
  const bool diverged = !link_.divergence().empty();
  link_.stop();
  link_.forget_divergence();
  settings_.replicaof.reset();
  if (diverged) return forget_history();
  replicas_.drop_all(kNewHistory);
  stream_.continue_as(random_id());
  if (stream_.position()) log_.attach(stream_);
  log::set_role('M');
  log::notice("Now the primary, with replication id {}", stream_.id());
}

void Node::forget_history() {
  replicas_.drop_all(kNewHistory);
  stream_.restart_at({.id = random_id(), .offset = stream_.end(), .db = stream_.db()});
  if (is_primary()) log_.attach(stream_);
  log::set_role(is_primary() ? 'M' : 'S');
}

Result<> Node::take_over(std::string_view id) {
  const bool follows_it = same_word(id, stream_.id());
  // The answer to the first request was lost.
  if (!follows_it && !id.empty() && id == taken_over_) return {};
  if (is_primary()) return fail("ERR PSYNC FAILOVER can't be sent to a master.");
  if (!follows_it) return fail("ERR PSYNC FAILOVER replid must match my replid.");
  if (handoff_.running()) return fail("NOMASTERLINK Can't SYNC while failing over");
  if (!link_.divergence().empty()) {
    return fail("ERR PSYNC FAILOVER refused: this replica could not apply a command: {}",
                link_.divergence());
  }
  taken_over_ = stream_.id();
  promote();
  return {};
}

Result<> Node::may_serve_sync() const {
  if (is_primary() || link_.is_up()) return {};
  if (handoff_.running()) return fail("NOMASTERLINK Can't SYNC while failing over");
  return fail("NOMASTERLINK Can't SYNC while not connected with my master");
}

void Node::serve_sync(SyncRequest request) {
  // The writes so far were not counted, so nobody may continue from before now.
  if (!stream_.position()) forget_history();
  replicas_.add(std::move(request));
}

void Node::prompt_replicas(Offset offset) {
  if (replicas_.need_prompting(offset)) prompt_task_.schedule();
}

std::optional<rdb::StreamPosition> Node::position() const {
  return link_.divergence().empty() ? stream_.position() : std::nullopt;
}

void Node::announce(Change change) {
  for (const auto& listener : listeners_) listener(change);
}

void Node::keep_alive() {
  if (++seconds_since_ping_ < settings_.repl_ping_replica_period) return;
  if (!is_primary() || handoff_.running()) return;
  seconds_since_ping_ = 0;
  if (!replicas_.empty()) stream_.append(wire::kPing);
}

void Node::describe(Info& info) const {
  info.field("role", is_primary() ? "master" : "slave");
  if (settings_.replicaof) {
    info.field("master_host", settings_.replicaof->host);
    info.field("master_port", settings_.replicaof->port);
    link_.describe(info);
    info.field("slave_priority", settings_.replica_priority);
    info.field("slave_read_only", settings_.replica_read_only);
    info.field("replica_announced", settings_.replica_announced);
  }
  replicas_.describe(info);
  handoff_.describe(info);
  stream_.describe(info, settings_.repl_backlog_size);
}

}  // namespace baton
