#include "server/roles/role_commands.h"

#include "commands/categories.h"
#include "config/setting_types.h"

namespace baton {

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
  call.reply.outcome(started);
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
  auto targets = request.target ? node_.targets().find(*request.target, addresses)
                                : node_.targets().eligible(Targets::Choice::kAny);
  if (!targets) return targets.failure();
  node_.handoff().start(
      {.targets = std::move(*targets), .timeout = request.timeout, .force = request.force});
  return {};
}

void RoleCommands::resolve_then_start(Client& client, const FailoverRequest& request) {
  network_.resolve(
      request.target.value_or(io::Endpoint{}).host,
      [this, request,
       answer = blocking_.await_outcome(client)](const io::Network::Addresses& addresses) {
        answer([&] {
          return start_failover(request, addresses.value_or(std::vector<std::string>{}));
        });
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
  });
  // clang-format on
  return {"server", kNoScript, kCommands, this};
}

}  // namespace baton
