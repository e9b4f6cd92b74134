#include "server/roles/sync_commands.h"

#include "config/setting_types.h"

namespace baton {
namespace {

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

void SyncCommands::sync(Client& client, Call& call) {
  SyncRequest request{.traits = client.replica_traits ? *client.replica_traits : ReplicaTraits{}};
  request.traits.is_legacy = !call.args.more();
  if (!request.traits.is_legacy) {
    request.id = call.args.next();
    request.offset = std::max<int64_t>(call.args.integer(), 0) - 1;
  }
  if (call.bad_args()) return;
  // Replication would send those replies at once.
  if (clients_.has_unreleased(client)) {
    return call.reply.error("ERR SYNC and PSYNC are invalid with pending output");
  }
  Result<> allowed = call.args.take("FAILOVER") ? node_.take_over(request.id) : Result<>();
  if (allowed) allowed = node_.may_serve_sync(request.traits);
  if (!allowed) return call.reply.error(allowed.message());

  request.connection = clients_.hand_over(client);
  request.connection->count_in(network_.traffic());
  request.on_end = [this, &client] { clients_.remove(client); };
  node_.serve_sync(std::move(request));
}

Family SyncCommands::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"replconf", replconf, -1, kAdmin | kLoading | kStale | kAllowBusy, {},
       "[(option value)...]", "Sent by a replica to describe itself."},
      {"psync", method<&SyncCommands::sync>, -3, kAdmin | kNoMulti | kStale, {},
       "replicationid offset:int [FAILOVER]", "Sent by a replica to start or continue the stream."},
      {"sync", method<&SyncCommands::sync>, 1, kAdmin | kNoMulti, {},
       "", "Sent by an old replica to get a snapshot and the stream."},
  });
  // clang-format on
  return {"server", kNoScript, kCommands, this};
}

}  // namespace baton
