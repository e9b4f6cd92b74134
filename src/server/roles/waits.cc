#include "server/roles/waits.h"

namespace baton {

Waits::Waits(Node& node, Blocking& blocking) : node_(node), blocking_(blocking) {
  node.replicas().listen([this] { answer(false); });
  node.listen([this](Node::Change change) {
    if (change == Node::Change::kDemoted) answer(true);
  });
}

void Waits::wait(Client& client, Call& call) {
  if (!node_.is_primary()) {
    return call.reply.error(
        "ERR WAIT cannot be used with replica instances. Please also note that since Redis 4.0 if "
        "a replica is configured to be writable (which is not the default) writes to replicas are "
        "just local and are not propagated.");
  }
  const int64_t wanted = call.args.integer();
  const Micros timeout = call.args.timeout_in_millis();
  if (call.bad_args()) return;
  // Its client may have written by way of an earlier connection.
  if (client.is_relay) client.write_offset = node_.stream().end_of_effects();
  if (acknowledged(client) >= wanted || !client.may_block) {
    return call.reply.integer(acknowledged(client));
  }
  wanted_[client.id] = wanted;
  blocking_.suspend(
      client, timeout, [this](Client& late) { late.reply().integer(acknowledged(late)); },
      [this, id = client.id] { wanted_.erase(id); });
  node_.prompt_replicas(client.write_offset);
}

void Waits::answer(bool all) {
  for (auto next = wanted_.begin(); next != wanted_.end();) {
    const auto [id, wanted] = *next++;
    Client& client = *blocking_.find(id);
    if (all || acknowledged(client) >= wanted) blocking_.time_out(client);
  }
}

int64_t Waits::acknowledged(const Client& client) const {
  return static_cast<int64_t>(node_.replicas().count_acknowledged(client.write_offset));
}

Family Waits::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"wait", method<&Waits::wait>, 3, kNoScript | kForPrimary | category::kConnection, {},
       "numreplicas:int timeout:int", "Waits until replicas have this connection's writes."},
  });
  // clang-format on
  return {"generic", 0, kCommands, this};
}

}  // namespace baton
