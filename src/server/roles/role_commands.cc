#include "server/roles/role_commands.h"

#include "commands/categories.h"
#include "config/setting_types.h"

namespace baton {
namespace {

void reply_with(Reply reply, const Result<>& result) {
  result ? reply.ok() : reply.error("ERR {}", result.message());
}

void take_replica_option(Args& args, ReplicaTraits& traits) {
  if (args.take("listening-port")) {
    traits.port = static_cast<uint16_t>(args.integer(0, UINT16_MAX, errors::kNotInteger));
  } else if (args.take("ip-address")) {
    const std::string host(args.next());
    if (!setting_type::is_host_name(host))
      return args.fail("ERR REPLCONF ip-address is not a host");
    traits.announced_host = host;
  } else if (args.take("capa")) {
    const auto capability = args.next();
    traits.takes_eof_mark |= same_word(capability, "eof");
    traits.takes_new_id |= same_word(capability, "psync2");
    traits.is_baton |= capability == wire::kBatonCapability;
  } else if (args.take("group")) {
    traits.ticket = args.next().substr(0, kKiB);
  } else if (args.take("rdb-only")) {
    traits.wants_snapshot_only = args.integer(0, 1) == 1;
  } else if (args.take("version")) {
    // Only Valkey says this, and Baton, which reads both families.
    args.next();
    if (!traits.is_baton) traits.family = rdb::Family::kValkey;
  } else {
    args.fail(fmt::format("ERR Unrecognized REPLCONF option: {}", args.peek()));
  }
}

void replconf(Call& call) {
  if (call.args.remaining() % 2 != 0) return call.reply.error(errors::kSyntax);
  // These belong on a replication link, and never get a reply.
  if (call.args.take("ACK") || call.args.take("GETACK")) return;
  auto& traits = client_of(call).replica_traits;
  if (!traits) traits = std::make_shared<ReplicaTraits>();
  while (call.args.more()) take_replica_option(call.args, *traits);
  if (!call.bad_args()) call.reply.ok();
}

}  // namespace

struct RoleCommands::FailoverRequest {
  explicit FailoverRequest(Args& args) {
    while (args.more()) {
      if (!timeout && args.take("TIMEOUT", 1)) {
        const int64_t millis = args.integer();
        if (millis <= 0) args.fail("ERR FAILOVER timeout must be greater than 0");
        timeout = from_millis(std::max<int64_t>(millis, 0));
      } else if (!target && args.take("TO", 2)) {
        const std::string host(args.next());
        const int64_t port = args.integer();
        target = {.host = host,
                  .port = std::in_range<uint16_t>(port) ? uint16_t(port) : uint16_t{0}};
      } else if (!force && args.take("FORCE")) {
        force = true;
      } else {
        args.fail(errors::kSyntax);
      }
    }
  }

  std::optional<io::Endpoint> target;
  std::optional<Micros> timeout;
  bool force = false;
};

void RoleCommands::role(Client& /*client*/, Call& call) {
  Reply& reply = call.reply;
  if (!node_.claims_primary()) {
    reply.array(5);
    reply.bulk("slave");
    reply.bulk(node_.primary().host);
    reply.integer(node_.primary().port);
    reply.bulk(node_.link().state_name());
    return reply.integer(node_.link().is_up() ? node_.stream().end() : -1);
  }
  auto feeds = node_.replicas().all();
  std::erase_if(feeds, [](const Feed* feed) { return !feed->is_online(); });
  reply.array(3);
  reply.bulk("master");
  reply.integer(node_.stream().end());
  reply.array(feeds.size());
  for (const Feed* feed : feeds) {
    reply.array(3);
    reply.bulk(feed->endpoint().host);
    reply.bulk(NumberText(feed->endpoint().port));
    reply.bulk(NumberText(feed->acknowledged()));
  }
}

void RoleCommands::replicaof(Client& /*client*/, Call& call) {
  if (node_.in_group()) {
    return call.reply.error(
        "ERR REPLICAOF is refused in a group: use FAILOVER or GROUP PROMOTE FORCE.");
  }
  if (node_.handoff().running()) {
    return call.reply.error("ERR REPLICAOF not allowed while failing over.");
  }
  const std::string host(call.args.next());
  if (same_word(host, "NO") && call.args.take("ONE")) {
    node_.promote();
    return call.reply.ok();
  }
  const auto port =
      static_cast<uint16_t>(call.args.integer(0, UINT16_MAX, "ERR Invalid master port"));
  if (!setting_type::is_host_name(host)) call.args.fail("ERR Invalid master host");
  if (call.bad_args()) return;
  if (!node_.is_primary() && same_word(node_.primary().host, host) &&
      node_.primary().port == port) {
    return call.reply.status("OK Already connected to specified master");
  }
  node_.follow({.host = host, .port = port});
  call.reply.ok();
}

void RoleCommands::sync(Client& client, Call& call) {
  SyncRequest request{.traits = client.replica_traits ? *client.replica_traits : ReplicaTraits{}};
  request.traits.is_legacy = !call.args.more();
  if (!request.traits.is_legacy) {
    request.id = call.args.next();
    request.offset = std::max<int64_t>(call.args.integer(), 0) - 1;
  }
  if (call.bad_args()) return;
  Result<> allowed = call.args.take("FAILOVER") ? node_.take_over(request.id) : Result<>();
  if (allowed) allowed = node_.may_serve_sync(request.traits);
  if (!allowed) return call.reply.error(allowed.message());

  request.connection = clients_.hand_over(client);
  request.connection->count_in(network_.traffic());
  request.on_end = [this, &client] { clients_.remove(client); };
  node_.serve_sync(std::move(request));
}

void RoleCommands::failover(Client& client, Call& call) {
  if (call.args.remaining() == 1 && call.args.take("ABORT")) {
    if (!node_.handoff().running()) return call.reply.error("ERR No failover in progress.");
    node_.handoff().abort();
    return call.reply.ok();
  }
  const FailoverRequest request(call.args);
  if (call.bad_args()) return;
  const auto started = start_failover(request, {});
  const bool may_be_an_alias = !started && check_failover(request) && request.target &&
                               !io::is_numeric_address(request.target->host);
  if (may_be_an_alias && client.may_block) return resolve_then_start(client, request);
  reply_with(call.reply, started);
}

Result<> RoleCommands::check_failover(const FailoverRequest& request) const {
  if (node_.handoff().running()) return fail("FAILOVER already in progress.");
  if (!node_.is_primary()) return fail("FAILOVER is not valid when server is a replica.");
  if (node_.replicas().empty()) return fail("FAILOVER requires connected replicas.");
  if (request.force && node_.in_group()) {
    return fail("FAILOVER FORCE could lose acknowledged writes, and is refused in a group.");
  }
  if (request.force && (!request.timeout || !request.target)) {
    return fail("FAILOVER with force option requires both a timeout and target HOST and IP.");
  }
  return {};
}

Result<> RoleCommands::start_failover(const FailoverRequest& request,
                                      const std::vector<std::string>& addresses) {
  if (auto possible = check_failover(request); !possible) return possible;
  Handoff& handoff = node_.handoff();
  auto targets = request.target ? handoff.find_target(*request.target, addresses)
                                : handoff.eligible_targets(Handoff::Choice::kAny);
  if (!targets) return targets.failure();
  handoff.start(
      {.targets = std::move(*targets), .timeout = request.timeout, .force = request.force});
  return {};
}

void RoleCommands::resolve_then_start(Client& client, const FailoverRequest& request) {
  blocking_.suspend(client, 0, nullptr);
  network_.resolve(request.target.value_or(io::Endpoint{}).host,
                   [this, id = client.id, request](const io::Network::Addresses& addresses) {
                     Client* waiting = blocking_.find(id);
                     if (waiting == nullptr) return;
                     const auto started =
                         start_failover(request, addresses.value_or(std::vector<std::string>{}));
                     blocking_.answer(*waiting, [&] { reply_with(waiting->reply(), started); });
                   });
}

Family RoleCommands::commands() {
  using R = RoleCommands;
  constexpr std::string_view kReplicaOf = "(host port:int|NO ONE)";
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"role", method<&R::role>, 1, kLoading | kStale | kFast | category::kAdministrative,
       {}, "", "Says whether this node is a primary or a replica, and of whom."},
      {"failover", method<&R::failover>, -1, kAdmin | kStale, {},
       "[TO host port:int [FORCE]] [ABORT] [TIMEOUT milliseconds:int]",
       "Hands the primary role to a replica."},
      {"replicaof", method<&R::replicaof>, 3, kAdmin | kStale, {},
       kReplicaOf, "Follows a primary, or becomes one."},
      {"slaveof", method<&R::replicaof>, 3, kAdmin | kStale, {},
       kReplicaOf, "The old name of REPLICAOF."},
      {"replconf", replconf, -1, kAdmin | kLoading | kStale | kAllowBusy, {},
       "[(option value)...]", "Sent by a replica to describe itself."},
      {"psync", method<&R::sync>, -3, kAdmin | kNoMulti | kStale, {},
       "replicationid offset:int [FAILOVER]", "Sent by a replica to start or continue the stream."},
      {"sync", method<&R::sync>, 1, kAdmin | kNoMulti, {},
       "", "Sent by an old replica to get a snapshot and the stream."},
  });
  // clang-format on
  return {"server", kNoScript, kCommands, this};
}

}  // namespace baton
