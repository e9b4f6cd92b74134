#include "server/discovery/sentinel_commands.h"

#include "base/version.h"
#include "server/clients/greeting.h"

namespace baton {
namespace {

void reply_fields(Reply& reply, const SentinelView::Fields& fields) {
  reply.map(fields.size());
  for (const auto& [name, value] : fields) {
    reply.bulk(name);
    reply.bulk(value);
  }
}

// There are no keys to track, and nobody lists these clients.
void accept_quietly(Call& call) { call.reply.ok(); }

}  // namespace

SentinelCommands::SentinelCommands(io::Network& network, const Settings& settings,
                                   const group::Membership& membership, Clients& clients)
    : network_(network),
      settings_(settings),
      membership_(membership),
      clients_(clients),
      failover_timer_(network.loop(),
                      [this] { finish_failover("ERR the primary did not answer"); }) {}

bool SentinelCommands::log_in(Client& client, Call& call, std::string_view user,
                              std::string_view password) const {
  const std::string& secret = settings_.group_discovery_password;
  if (user != "default" || (!secret.empty() && !same_secret(password, secret))) {
    call.reply.error("WRONGPASS invalid username-password pair or user is disabled.");
    return false;
  }
  client.authenticated = !secret.empty();
  return true;
}

void SentinelCommands::auth(Client& client, Call& call) {
  if (call.args.remaining() > 2) return call.reply.error(errors::kSyntax);
  if (call.args.remaining() == 1 && settings_.group_discovery_password.empty()) {
    return call.reply.error(kNoPasswordConfigured);
  }
  const auto user = call.args.remaining() == 2 ? call.args.next() : "default";
  if (log_in(client, call, user, call.args.next())) call.reply.ok();
}

void SentinelCommands::hello(Client& client, Call& call) {
  const Hello hello(call.args, client.protocol);
  if (call.bad_args()) return;
  if (!hello.credentials.empty() &&
      !log_in(client, call, hello.credentials[0], hello.credentials[1]))
    return;
  if (needs_auth(client)) return call.reply.error(kHelloNeedsAuth);
  hello.accept(client, "sentinel", std::nullopt);
}

void SentinelCommands::quit(Client& client, Call& call) {
  call.reply.ok();
  clients_.close_after_replies(client);
}

void SentinelCommands::info(Client& /*client*/, Call& call) {
  const SentinelView view(membership_);
  Info info;
  info.section("Server");
  info.field("redis_version", kRedisVersion);
  info.field("server_name", "baton");
  info.field("baton_version", baton_version());
  info.field("redis_mode", "sentinel");
  info.field("tcp_port", settings_.group_discovery_port);
  info.section("Sentinel");
  info.field("sentinel_masters", view.known());
  if (view.known()) {
    const group::Record& record = *membership_.record();
    info.field("master0", fmt::format("name={},status={},address={},slaves={},sentinels={}",
                                      record.name, view.serving_primary() ? "ok" : "sdown",
                                      record.find(record.primary)->address.text(),
                                      record.members.size() - 1, view.sentinels().size() + 1));
  }
  call.reply.verbatim(info.text());
}

void SentinelCommands::role(Client& /*client*/, Call& call) {
  call.reply.array(2);
  call.reply.bulk("sentinel");
  call.reply.bulks(std::array{settings_.group_name});
}

bool SentinelCommands::names_the_group(Call& call, const SentinelView& view) const {
  const bool does = call.args.next() == settings_.group_name && view.known();
  if (!does) call.reply.error("ERR No such master with that name");
  return does;
}

void SentinelCommands::address(Client& /*client*/, Call& call) {
  const auto primary = SentinelView(membership_).serving_primary();
  if (!primary || call.args.next() != settings_.group_name) return call.reply.null_array();
  call.reply.bulks(std::array{primary->host, std::to_string(primary->port)});
}

void SentinelCommands::primary(Client& /*client*/, Call& call) {
  const SentinelView view(membership_);
  if (names_the_group(call, view)) reply_fields(call.reply, view.primary());
}

void SentinelCommands::primaries(Client& /*client*/, Call& call) {
  const SentinelView view(membership_);
  call.reply.array(view.known() ? 1 : 0);
  if (view.known()) reply_fields(call.reply, view.primary());
}

template <auto kList>
void SentinelCommands::list(Client& /*client*/, Call& call) {
  const SentinelView view(membership_);
  if (!names_the_group(call, view)) return;
  const auto all = (view.*kList)();
  call.reply.array(all.size());
  for (const auto& fields : all) reply_fields(call.reply, fields);
}

void SentinelCommands::ckquorum(Client& /*client*/, Call& call) {
  const SentinelView view(membership_);
  if (!names_the_group(call, view)) return;
  const size_t needed = membership_.record()->roster.failover_quorum();
  const std::string count = fmt::format("{} usable eligible replicas, and a failover needs {}",
                                        view.reachable_eligible(), needed);
  if (view.reachable_eligible() < needed) return call.reply.error("NOQUORUM {}", count);
  if (const auto store = membership_.status().store; store != group::StoreState::kOk)
    return call.reply.error("NOQUORUM the group's store is {}", name_of(store));
  call.reply.status("OK " + count);
}

void SentinelCommands::failover(Client& client, Call& call) {
  if (settings_.group_discovery_password.empty()) {
    return call.reply.error("NOPERM SENTINEL FAILOVER needs group-discovery-password to be set");
  }
  const SentinelView view(membership_);
  if (!names_the_group(call, view)) return;
  const auto primary = view.serving_primary();
  if (!primary)
    return call.reply.error("NOGOODSLAVE The group has no primary that could hand over");
  if (to_primary_) return call.reply.error("INPROG Failover already in progress");

  const Micros timeout = settings_.group_failover_timeout * kMillisecond;
  client.state = Client::State::kBlocked;
  failover_asker_ = client.id;
  failover_timer_.start(timeout);
  to_primary_ = std::make_unique<Uplink>(
      network_, settings_, *primary, "",
      Uplink::Callbacks{.on_ready =
                            [this] {
                              to_primary_->ask({"FAILOVER", "TIMEOUT",
                                                NumberText(settings_.group_failover_timeout)});
                            },
                        .on_answer =
                            [this](const wire::Answer& answer) {
                              finish_failover(answer.is_error() ? answer.text : "");
                            },
                        .on_failure =
                            [this](const Error& why) {
                              finish_failover("ERR cannot reach the primary: " + why.message);
                            }});
}

void SentinelCommands::finish_failover(std::string_view error) {
  Uplink::retire(std::move(to_primary_));
  failover_timer_.stop();
  Client* asker = clients_.find(failover_asker_);
  if (asker == nullptr) return;
  error.empty() ? asker->reply().ok() : asker->reply().error(error);
  asker->resume();
}

Family SentinelCommands::commands() {
  using S = SentinelCommands;
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"ping", ping, -1, kWhileSubscribed},
      {"auth", method<&S::auth>, -2, kNoAuth},
      {"hello", method<&S::hello>, -1, kNoAuth},
      {"quit", method<&S::quit>, -1, kNoAuth | kWhileSubscribed},
      {"info", method<&S::info>, -1},
      {"role", method<&S::role>, 1},
      {"client|setname", accept_quietly, 3},
      {"client|setinfo", accept_quietly, 4},
      {"client|tracking", accept_quietly, -3},
      {"sentinel|get-master-addr-by-name", method<&S::address>, 3},
      {"sentinel|get-primary-addr-by-name", method<&S::address>, 3},
      {"sentinel|master", method<&S::primary>, 3},
      {"sentinel|primary", method<&S::primary>, 3},
      {"sentinel|masters", method<&S::primaries>, 2},
      {"sentinel|primaries", method<&S::primaries>, 2},
      {"sentinel|replicas", method<&S::list<&SentinelView::replicas>>, 3},
      {"sentinel|slaves", method<&S::list<&SentinelView::replicas>>, 3},
      {"sentinel|sentinels", method<&S::list<&SentinelView::sentinels>>, 3},
      {"sentinel|ckquorum", method<&S::ckquorum>, 3},
      {"sentinel|failover", method<&S::failover>, -3},
  });
  return {"sentinel", 0, kCommands, this};
}

}  // namespace baton
