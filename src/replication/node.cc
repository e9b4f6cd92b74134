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
                     if (is_primary() && !handoff_.running()) stream_.append_control(wire::kGetAck);
                   }),
      ticker_(parts.network.loop(), [this] { keep_alive(); }) {
  log::set_role(is_primary() ? 'M' : 'S');
}

Node::~Node() { log_.detach(stream_); }

void Node::start(const std::optional<rdb::StreamPosition>& position) {
  ticker_.repeat(kSecond);
  if (position) stream_.restart_at(*position);
  if (in_group()) return;
  if (!is_primary()) return link_.start();
  // Writes may have followed the file and been lost, so the history must not go on under its id.
  if (position) branch_history();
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
  branch_history();
  announce(Change::kPromoted);
}

void Node::submit_to(Arbiter& arbiter) {
  arbiter_ = &arbiter;
  handoff_.submit_to(arbiter);
}

void Node::detach(const std::optional<io::Endpoint>& primary) {
  if (handoff_.state() == Failover::State::kWaitingForSync) handoff_.abort();
  const bool was_primary = is_primary();
  leads_group_ = false;
  link_.stop();
  step_down(primary.value_or(io::Endpoint{.host = "?"}));
  announce(was_primary ? Change::kDemoted : Change::kRepointed);
}

void Node::follow_member(const io::Endpoint& source, std::string ticket,
                         std::function<Offset()> safe_offset) {
  detach(source);
  link_.set_ticket(std::move(ticket), std::move(safe_offset));
  link_.start();
}

void Node::lead(std::string stream_id) {
  BATON_CHECK(!handoff_.running());
  leads_group_ = true;
  link_.stop();
  link_.forget_divergence();
  replicas_.drop_all(kNewHistory);
  stream_.backlog().activate();
  stream_.continue_as(std::move(stream_id));
  become_primary();
  announce(Change::kPromoted);
}

void Node::step_down(const io::Endpoint& target) {
  log_.commit();
  log_.detach(stream_);
  log::set_role('S');
  if (std::exchange(settings_.replicaof, target) != target && target.port != 0) {
    log::notice("Now a replica of {}", target.text());
  }
}

void Node::commit_handoff(std::shared_ptr<io::Connection> connection) {
  announce(Change::kDemoted);
  if (!in_group()) connection ? link_.start(std::move(connection)) : link_.start();
}

void Node::undo_step_down() {
  if (!in_group()) return branch_history();
  // In a group nobody else can have gone on with the stream, so it keeps its id.
  leads_group_ ? become_primary() : announce(Change::kDemoted);
}

// Becomes a primary under a new id, since another may have gone on under the old one.
void Node::branch_history() {
  // Data that may differ from the old primary's must not pass for a continuation of it.
  const bool diverged = !link_.divergence().empty();
  link_.stop();
  link_.forget_divergence();
  settings_.replicaof.reset();
  if (diverged) return forget_history();
  replicas_.drop_all(kNewHistory);
  stream_.continue_as(random_id());
  become_primary();
}

void Node::become_primary() {
  settings_.replicaof.reset();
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
  if (in_group()) return fail("ERR PSYNC FAILOVER is refused in a group.");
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

Result<> Node::may_serve_sync(const ReplicaTraits& traits) const {
  // During a failover, members catch up from a replica that has no primary.
  if (!traits.ticket.empty()) {
    const auto valid =
        in_group() ? arbiter_->check_ticket(traits.ticket) : fail("this node is in no group");
    return valid ? valid : fail("ERR {}", valid.message());
  }
  if (is_primary() ? !in_group() || leads_group_ : link_.is_up()) return {};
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
  return has_position() ? stream_.position() : std::nullopt;
}

void Node::announce(Change change) {
  for (const auto& listener : listeners_) listener(change);
}

void Node::keep_alive() {
  if (++seconds_since_ping_ < settings_.repl_ping_replica_period) return;
  if (!is_primary() || handoff_.running() || (in_group() && !leads_group_)) return;
  seconds_since_ping_ = 0;
  if (!replicas_.empty()) stream_.append_control(wire::kPing);
}

void Node::describe(Info& info) const {
  info.field("role", claims_primary() ? "master" : "slave");
  if (!claims_primary()) {
    info.field("master_host", primary().host);
    info.field("master_port", primary().port);
    link_.describe(info);
    info.field("slave_priority", link_.priority());
    info.field("slave_read_only", settings_.replica_read_only || in_group());
    info.field("replica_announced", settings_.replica_announced);
  }
  replicas_.describe(info);
  handoff_.describe(info);
  stream_.describe(info, settings_.repl_backlog_size);
}

}  // namespace baton
