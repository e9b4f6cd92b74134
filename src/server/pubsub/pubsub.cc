#include "server/pubsub/pubsub.h"

#include <algorithm>

#include "base/glob.h"

namespace baton {
namespace {

// A message may tell of a write, so it is held like the reply to one.
void send_message(Client& client, std::initializer_list<std::string_view> words) {
  client.saw_data = true;
  Reply out = client.push();
  out.push(words.size());
  for (const std::string_view word : words) out.bulk(word);
}

}  // namespace

PubSub::PubSub(Clients& clients) {
  clients.on_close([this](Client& client) { unsubscribe_all(client); });
}

size_t PubSub::publish(std::string_view channel, std::string_view message) {
  size_t count = deliver(kChannel, channel, message);
  for (const auto& [pattern, clients] : subscribers_[kPattern]) {
    if (!glob_match(pattern, channel)) continue;
    for (Client* client : clients) send_message(*client, {"pmessage", pattern, channel, message});
    count += clients.size();
  }
  return count;
}

size_t PubSub::deliver(Kind kind, std::string_view channel, std::string_view message) {
  const auto found = subscribers_[kind].find(channel);
  if (found == subscribers_[kind].end()) return 0;
  for (Client* client : found->second) {
    send_message(*client, {kind == kShard ? "smessage" : "message", channel, message});
  }
  return found->second.size();
}

const PubSub::Names& PubSub::subscriptions(const Client& client, Kind kind) const {
  static const Names kNone;
  const auto found = by_client_.find(client.id);
  return found == by_client_.end() ? kNone : found->second[kind];
}

void PubSub::unsubscribe_all(Client& client) {
  if (client.subscriptions == 0) return;
  for (const Kind kind : {kChannel, kPattern, kShard}) {
    for (const std::string& name : Names(subscriptions(client, kind))) remove(client, kind, name);
  }
}

void PubSub::remove(Client& client, Kind kind, std::string_view name) {
  const auto found = subscribers_[kind].find(name);
  if (found == subscribers_[kind].end() || found->second.erase(&client) == 0) return;
  by_client_[client.id][kind].erase(found->first);
  if (found->second.empty()) subscribers_[kind].erase(found);
  if (--client.subscriptions == 0) by_client_.erase(client.id);
}

void PubSub::confirm(Client& client, Reply& reply, Kind kind, std::string_view verb,
                     const std::string_view* name) const {
  const size_t shards = subscriptions(client, kShard).size();
  // It takes the place of a reply, but is a push, which CLIENT REPLY does not silence.
  Reply out = client.is_muted() ? client.push() : reply;
  out.push(3);
  out.bulk(verb);
  name == nullptr ? out.null() : out.bulk(*name);
  out.integer(kind == kShard ? shards : client.subscriptions - shards);
}

template <PubSub::Kind kKind>
void PubSub::subscribe(Client& client, Call& call) {
  if (client.kind != Client::Kind::kNormal) {
    return call.reply.error("ERR only a client's own connection can subscribe");
  }
  for (const std::string_view& name : call.args.rest()) {
    if (by_client_[client.id][kKind].emplace(name).second) {
      subscribers_[kKind][std::string(name)].insert(&client);
      ++client.subscriptions;
    }
    confirm(client, call.reply, kKind, call.spec.name, &name);
  }
}

template <PubSub::Kind kKind>
void PubSub::unsubscribe(Client& client, Call& call) {
  const Names all = call.args.more() ? Names() : subscriptions(client, kKind);
  std::vector<std::string_view> names(all.begin(), all.end());
  for (const std::string_view name : call.args.rest()) names.push_back(name);
  if (names.empty()) confirm(client, call.reply, kKind, call.spec.name, nullptr);
  for (const std::string_view& name : names) {
    remove(client, kKind, name);
    confirm(client, call.reply, kKind, call.spec.name, &name);
  }
}

template <PubSub::Kind kKind>
void PubSub::publish_command(Client& /*client*/, Call& call) {
  const auto channel = call.args.next();
  const auto message = call.args.next();
  call.reply.integer(kKind == kShard ? deliver(kShard, channel, message)
                                     : publish(channel, message));
  call.log.replace_with(call.args.all());
}

template <PubSub::Kind kKind>
void PubSub::list_channels(Client& /*client*/, Call& call) {
  const auto pattern = call.args.more() ? call.args.next() : "*";
  if (call.args.more()) return call.wrong_arity();
  std::vector<std::string_view> names;
  for (const auto& [name, clients] : subscribers_[kKind]) {
    if (glob_match(pattern, name)) names.emplace_back(name);
  }
  call.reply.bulks(names);
}

template <PubSub::Kind kKind>
void PubSub::count_subscribers(Client& /*client*/, Call& call) {
  call.reply.array(2 * call.args.remaining());
  for (const auto name : call.args.rest()) {
    const auto found = subscribers_[kKind].find(name);
    call.reply.bulk(name);
    call.reply.integer(found == subscribers_[kKind].end() ? 0 : found->second.size());
  }
}

void PubSub::count_patterns(Client& /*client*/, Call& call) {
  call.reply.integer(subscribers_[kPattern].size());
}

void PubSub::describe(Info& info) const {
  info.field("pubsub_channels", subscribers_[kChannel].size());
  info.field("pubsub_patterns", subscribers_[kPattern].size());
  info.field("pubsubshard_channels", subscribers_[kShard].size());
}

Family PubSub::subscription_commands() {
  Family family = commands();
  const auto end = std::ranges::find(family.commands, "publish", &CommandSpec::name);
  family.commands = {family.commands.begin(), end};
  return family;
}

Family PubSub::commands() {
  using P = PubSub;
  constexpr CommandFlags kSubscribes = kNoScript | kWhileSubscribed;
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"subscribe", method<&P::subscribe<kChannel>>, -2, kSubscribes, {},
       "channel...", "Receives the messages of channels."},
      {"psubscribe", method<&P::subscribe<kPattern>>, -2, kSubscribes, {},
       "pattern:pattern...", "Receives the messages of all channels that match."},
      {"ssubscribe", method<&P::subscribe<kShard>>, -2, kSubscribes, {keys_from(1, key_use::kNotKey)},
       "shardchannel...", "Receives the messages of shard channels."},
      {"unsubscribe", method<&P::unsubscribe<kChannel>>, -1, kSubscribes, {},
       "[channel...]", "Leaves some channels, or all."},
      {"punsubscribe", method<&P::unsubscribe<kPattern>>, -1, kSubscribes, {},
       "[pattern:pattern...]", "Leaves some patterns, or all."},
      {"sunsubscribe", method<&P::unsubscribe<kShard>>, -1, kSubscribes,
       {keys_from(1, key_use::kNotKey)},
       "[shardchannel...]", "Leaves some shard channels, or all."},
      {"publish", method<&P::publish_command<kChannel>>, 3, kFast | kMayReplicate, {},
       "channel message", "Sends a message to subscribers here and on the replicas."},
      {"spublish", method<&P::publish_command<kShard>>, 3, kFast | kMayReplicate,
       {key_at(1, key_use::kNotKey)},
       "shardchannel message", "Sends a message to a shard channel."},
      {"pubsub|channels", method<&P::list_channels<kChannel>>, -2, 0, {},
       "[pattern:pattern]", "Lists the channels that have subscribers."},
      {"pubsub|shardchannels", method<&P::list_channels<kShard>>, -2, 0, {},
       "[pattern:pattern]", "Lists the shard channels that have subscribers."},
      {"pubsub|numsub", method<&P::count_subscribers<kChannel>>, -2, 0, {},
       "[channel...]", "Counts the subscribers of channels."},
      {"pubsub|shardnumsub", method<&P::count_subscribers<kShard>>, -2, 0, {},
       "[shardchannel...]", "Counts the subscribers of shard channels."},
      {"pubsub|numpat", method<&P::count_patterns>, 2, 0, {},
       "", "Counts the patterns that have subscribers."},
  });
  // clang-format on
  return {"pubsub", kPubSub | kLoading | kStale, kCommands, this};
}

}  // namespace baton
