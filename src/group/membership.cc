#include "group/membership.h"

#include <algorithm>

#include "base/check.h"
#include "base/log.h"
#include "base/random.h"
#include "group/identity.h"
#include "group/ticket.h"

namespace baton::group {

Membership::Membership(const Parts& parts, Settings& settings)
    : parts_(parts),
      settings_(settings),
      worker_(parts.network.loop()),
      peers_(parts.network, settings),
      event_command_(parts.network.loop()),
      step_task_(parts.network.loop(), [this] { step(); }),
      ticker_(parts.network.loop(), [this] { member_ ? step() : start(); }) {
  parts.node.replicas().listen([this] { read_acknowledgements(); });
}

Result<> Membership::enter() {
  if (active() || !settings_.in_group()) return {};
  if (parts_.node.handoff().running()) return fail("a node cannot enter a group during FAILOVER");
  if (auto reachable = check_address(); !reachable) return reachable;
  auto store = open_record_store({.location = settings_.group_store,
                                  .group_name = settings_.group_name,
                                  .user = settings_.group_store_user,
                                  .password = settings_.group_store_password,
                                  .ca_cert_file = settings_.group_store_ca_cert_file,
                                  .cert_file = settings_.group_store_cert_file,
                                  .key_file = settings_.group_store_key_file});
  if (!store) return store.failure();
  auto claim = claim_node_state(parts_.files, settings_.dir);
  if (!claim) return claim.failure();
  state_claim_ = std::move(*claim);
  store_ = std::make_unique<StoreClient>(worker_, std::move(*store));
  may_found_ = parts_.node.is_primary();
  parts_.node.submit_to(*this);
  if (loaded_) {
    start();
  } else {
    parts_.node.detach(std::nullopt);
  }
  announce(Change::kStepped);
  return {};
}

void Membership::start() {
  loaded_ = true;
  if (!active()) return;
  struct Found {
    Result<NodeState> state;
    io::Endpoint address;
  };
  auto found = std::make_shared<Found>();
  worker_.post(
      [found, &files = parts_.files, settings = settings_] {
        *found = {.state = load_node_state(files, settings.dir), .address = own_address(settings)};
      },
      [this, found] {
        if (found->state) return on_identified(*found->state, found->address);
        if (std::exchange(identity_problem_, found->state.message()) != found->state.message()) {
          log::warning("Cannot enter the group: {}", identity_problem_);
        }
        announce(Change::kStepped);
        ticker_.start(kSecond);
      });
}

Result<> Membership::check_address() const {
  if (!settings_.in_group() || settings_.announced_port() != 0) return {};
  return fail("a member of a group needs a TCP port");
}

// The worker takes its jobs in order, so this comes after a start() that is under way.
void Membership::announce_address() {
  if (!active()) return;
  auto address = std::make_shared<io::Endpoint>();
  worker_.post([address, settings = settings_] { *address = own_address(settings); },
               [this, address] {
                 if (!member_ || member_->identity().self.address == *address) return;
                 member_->move_to(*address);
                 // The primary knows a replica by what it said as it connected.
                 if (role_.kind == Role::Kind::kFollowing) parts_.node.link().start();
                 step();
               });
}

void Membership::on_identified(const NodeState& state, const io::Endpoint& address) {
  saved_state_ = state;
  log::notice("Member {} of group {}, at {}", state.member, settings_.group_name, address.text());
  member_.emplace(Member::Identity{.group_name = settings_.group_name,
                                   .self = {state.member, address, settings_.group_discovery_port,
                                            settings_.group_zone},
                                   // Within what every JSON reader holds exactly, and never 0.
                                   .incarnation = 1 + random_below(uint64_t{1} << 52),
                                   .known_group = state.group_id,
                                   .new_group = may_found_ ? random_id() : "",
                                   .policy = settings_},
                  monotonic_now());
  ticker_.repeat(member_->interval());
  step();
}

void Membership::step() {
  if (!member_) return;
  Output output = member_->step(observe());
  while (output.role != role_) {
    take_role(output.role);
    output = member_->step(observe());
  }
  carry_out(std::move(output));
  if (const Record* now = record(); now != nullptr && now->version != seen_version_)
    on_new_record(*now);
  if (const std::string& obstacle = member_->status().obstacle;
      std::exchange(logged_obstacle_, obstacle) != obstacle &&
      member_->status().state == Status::State::kBlocked) {
    log::warning("The group is blocked: {}", obstacle);
  }
  revive_link();
  read_acknowledgements();
  announce(Change::kStepped);
}

Local Membership::observe() const {
  Node& node = parts_.node;
  const auto position = node.stream().position();
  const DiskState disk = parts_.disk();
  return {.now = monotonic_now(),
          .wall_time = unix_now(),
          .role = role_,
          .stream = position ? position->id : "",
          .offset = node.stream().end(),
          .has_data = parts_.keyspace.key_count() > 0,
          .settled = disk.safe_offset >= node.stream().end(),
          .unsound = !node.link().divergence().empty(),
          .priority = settings_.replica_priority,
          .disk_ok = disk.ok};
}

void Membership::take_role(const Role& role) {
  BATON_CHECK(member_ && record() != nullptr);
  Node& node = parts_.node;
  if (role_.kind == Role::Kind::kLeading) announce(Change::kTermEnding);
  role_ = role;
  switch (role.kind) {
    case Role::Kind::kDetached:
      return node.detach(role.source.empty() ? std::nullopt : std::optional(role.address));
    case Role::Kind::kFollowing:
      return node.follow_member(role.address, member_->ticket_for(role).text(),
                                [this] { return parts_.disk().safe_offset; });
    case Role::Kind::kLeading:
      committed_ = advanced_to_ = -1;
      node.lead(stream_id(*record(), role.epoch));
      return announce(Change::kTermBegan);
  }
}

void Membership::carry_out(Output output) {
  BATON_CHECK(member_);
  for (const Report& report : output.reports) {
    if (const MemberInfo* to = record()->find(report.to))
      peers_.send(report, to->address, member_->timeout());
  }
  if (output.evacuate_to) evacuate(*output.evacuate_to);
  if (!output.store) return;
  store_->submit(std::move(*output.store), [this](StoreAnswer answer) {
    if (member_) member_->on_store(std::move(answer), monotonic_now());
    step();
  });
}

void Membership::on_new_record(const Record& record) {
  BATON_CHECK(member_);
  // What happened before this run is not news, unless this run founded the group.
  const uint64_t known = seen_version_ == 0 && leader() == nullptr ? record.version : seen_version_;
  seen_version_ = record.version;
  for (const Event& event : record.events) {
    if (event.version <= known) continue;
    log::notice("Group event in epoch {}: {}: {}", event.epoch, event.kind, event.detail);
    if (!settings_.group_event_command.empty())
      event_command_.run(settings_.group_event_command, record.name, event);
  }
  static_cast<GroupPolicy&>(settings_) = record.policy;
  ticker_.repeat(member_->interval());
  peers_.prune(record);
  if (std::exchange(saved_state_.group_id, record.group_id) == record.group_id) return;
  auto saved = std::make_shared<Result<>>();
  worker_.post([saved, &files = parts_.files, dir = settings_.dir,
                state = saved_state_] { *saved = save_node_state(files, dir, state); },
               [saved] {
                 if (!*saved) log::warning("Cannot record the group's id: {}", saved->message());
               });
}

const Leader* Membership::leader() const {
  const Leader* leader = member_ ? member_->leader() : nullptr;
  const bool has_taken_it_up =
      leader != nullptr && role_.kind == Role::Kind::kLeading && role_.epoch == leader->epoch();
  return has_taken_it_up ? leader : nullptr;
}

void Membership::read_acknowledgements() {
  if (!member_ || leader() == nullptr) return;
  Leader& leader = *member_->leader();
  const bool could_commit = leader.can_commit(monotonic_now());
  std::set<MemberId> linked;
  for (const Feed* feed : parts_.node.replicas().all()) {
    const auto ticket = Ticket::parse(feed->traits().ticket);
    if (!ticket || ticket->epoch != leader.epoch() || !feed->has_acknowledged()) continue;
    leader.on_ack(ticket->member, ticket->incarnation, feed->acknowledged());
    linked.insert(ticket->member);
  }
  for (const MemberInfo& member : record()->members) {
    if (!linked.contains(member.id)) leader.on_link_lost(member.id);
  }
  advanced_to_ = -1;
  committed();
  announce(Change::kCommitted);
  parts_.node.handoff().check_progress();
  // Until it can serve, each acknowledgement may be the one that it is waiting for.
  if (leader.can_commit(monotonic_now()) != could_commit) step_task_.schedule();
}

Offset Membership::committed() {
  const Offset end = parts_.node.stream().end();
  if (member_ && leader() != nullptr && std::exchange(advanced_to_, end) != end) {
    committed_ = member_->leader()->advance(end, monotonic_now());
  }
  return committed_;
}

// After a partition TCP may take long to notice that the way is open again. The reports know.
void Membership::revive_link() {
  PrimaryLink& link = parts_.node.link();
  if (!member_ || role_.kind != Role::Kind::kFollowing || link.silence() < 2 * member_->timeout())
    return;
  const Reports peers = member_->peers();
  const auto source = peers.find(role_.source);
  if (source != peers.end() && source->second.position.offset > parts_.node.stream().end())
    link.start();
}

void Membership::evacuate(const MemberId& target) {
  Handoff& handoff = parts_.node.handoff();
  for (const Feed* feed : parts_.node.replicas().all()) {
    const auto ticket = Ticket::parse(feed->traits().ticket);
    if (!ticket || ticket->member != target || handoff.running()) continue;
    log::warning("The disk keeps failing, so this node hands over to {}", feed->endpoint().text());
    handoff.start({.targets = {{feed->endpoint(), record()->find(target)->address, false,
                                feed->traits().ticket}},
                   .timeout = settings_.group_failover_timeout * kMillisecond});
  }
}

Result<> Membership::receive(std::string_view text) {
  const auto report = decode_report(text);
  if (!report) return report.failure();
  if (member_) member_->on_report(*report, monotonic_now());
  step_task_.schedule();
  return {};
}

void Membership::edit(Member::Edit edit, Member::Done done) {
  BATON_CHECK(member_);
  member_->edit(std::move(edit), std::move(done));
  step_task_.schedule();
}

void Membership::force_promotion(Member::Done done) {
  BATON_CHECK(member_);
  member_->force_promotion(std::move(done));
  step_task_.schedule();
}

void Membership::on_disk_progress() {
  // An election waits for the members to have all that they hold on disk.
  if (record() != nullptr && record()->electing) step_task_.schedule();
}

bool Membership::has_lease() const {
  return leader() != nullptr && monotonic_now() < leader()->lease_end();
}

Result<> Membership::check_ticket(std::string_view text) const {
  const auto ticket = Ticket::parse(text);
  if (!member_ || !ticket) return fail("this node is not in that group");
  return member_->admit(*ticket);
}

Result<> Membership::check_successor(std::string_view text) const {
  if (const StoreState store = status().store; store != StoreState::kOk) {
    return fail("FAILOVER is not possible while the group's store is {}.", name_of(store));
  }
  if (leader() == nullptr)
    return fail("FAILOVER is not possible before this node leads the group.");
  const auto ticket = Ticket::parse(text);
  if (!member_ || !ticket || record()->find(ticket->member) == nullptr) {
    return fail("FAILOVER target replica is not a member of the group.");
  }
  const Reports peers = member_->peers();
  if (const auto report = peers.find(ticket->member);
      report != peers.end() && report->second.state.unsound) {
    return fail("FAILOVER target replica could not apply a command.");
  }
  return {};
}

void Membership::hand_over(std::string_view ticket, std::function<void(const Result<>&)> done) {
  BATON_CHECK(member_);
  member_->hand_over(Ticket::parse(ticket).value_or(Ticket{}).member, std::move(done));
  step_task_.schedule();
}

void Membership::abort_handover() {
  if (member_) member_->abort_handover();
  step_task_.schedule();
}

void Membership::announce(Change change) {
  for (const auto& listener : listeners_) listener(change);
}

Status Membership::status() const {
  if (member_) return member_->status();
  return identity_problem_.empty()
             ? Status{}
             : Status{.state = Status::State::kBlocked, .obstacle = identity_problem_};
}

void Membership::describe(Info& info) const {
  info.field("group_enabled", active());
  if (!active()) return;
  const Record none;
  const Record& known = record() == nullptr ? none : *record();
  const Status now = status();
  info.field("group_name", settings_.group_name);
  info.field("group_member_id", saved_state_.member);
  info.field("group_state", name_of(now.state));
  info.field("group_epoch", known.epoch);
  info.field("group_eligible_replicas", known.roster.eligible.size());
  info.field("group_failover_count", known.failover_count);
  info.field("group_store_status", name_of(now.store));
  info.field("group_blocked_reason", now.obstacle);
}

}  // namespace baton::group
