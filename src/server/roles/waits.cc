#include "server/roles/waits.h"

namespace baton {

Waits::Waits(Node& node, Blocking& blocking, AppendOnly& append_only)
    : node_(node), blocking_(blocking), append_only_(append_only) {
  append_only.listen([this] { answer(false); });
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
  begin(client, {.replicas = wanted}, timeout);
}

void Waits::waitaof(Client& client, Call& call) {
  const bool local =
      call.args.integer(0, 1, "ERR value is out of range, value must between 0 and 1") == 1;
  const auto replicas =
      call.args.integer(0, INT64_MAX, "ERR value is out of range, must be positive");
  const Micros timeout = call.args.timeout_in_millis();
  if (call.bad_args()) return;
  if (!node_.is_primary()) {
    return call.reply.error(
        "ERR WAITAOF cannot be used with replica instances. Please also note that writes to "
        "replicas are just local and are not propagated.");
  }
  if (local && !append_only_.is_on()) {
    return call.reply.error(
        "ERR WAITAOF cannot be used when numlocal is set but appendonly is disabled.");
  }
  if (local) append_only_.hasten_sync();
  begin(client, {.replicas = replicas, .ticket = append_only_.ticket(), .local = local}, timeout);
}

void Waits::begin(Client& client, const Wish& wish, Micros timeout) {
  // Its client may have written by way of an earlier connection.
  if (client.is_relay) client.write_offset = node_.stream().end_of_effects();
  if (is_met(client, wish) || !client.may_block) return reply(client, wish);
  wishes_[client.id] = wish;
  blocking_.suspend(
      client, timeout, [this, wish](Client& late) { reply(late, wish); },
      [this, id = client.id] { wishes_.erase(id); });
  node_.prompt_replicas(client.write_offset);
}

void Waits::answer(bool all) {
  for (auto next = wishes_.begin(); next != wishes_.end();) {
    const auto [id, wish] = *next++;
    Client& client = *blocking_.find(id);
    const bool in_vain = wish.local && !append_only_.is_on();
    if (all || in_vain || is_met(client, wish)) blocking_.time_out(client);
  }
}

int64_t Waits::count_replicas(const Client& client, const Wish& wish) const {
  const Replicas& replicas = node_.replicas();
  return static_cast<int64_t>(wish.ticket ? replicas.count_synced(client.write_offset)
                                          : replicas.count_acknowledged(client.write_offset));
}

bool Waits::is_met(const Client& client, const Wish& wish) const {
  if (wish.ticket && wish.local && !append_only_.is_synced(*wish.ticket)) return false;
  return count_replicas(client, wish) >= wish.replicas;
}

void Waits::reply(Client& client, const Wish& wish) const {
  Reply reply = client.reply();
  if (wish.ticket) {
    reply.array(2);
    reply.integer(append_only_.is_synced(*wish.ticket) ? 1 : 0);
  }
  reply.integer(count_replicas(client, wish));
}

Family Waits::commands() {
  // clang-format off
  static constexpr auto kCommands = std::to_array<CommandSpec>({
      {"wait", method<&Waits::wait>, 3, kNoScript | kForPrimary | category::kConnection, {},
       "numreplicas:int timeout:int", "Waits until replicas have this connection's writes."},
      {"waitaof", method<&Waits::waitaof>, 4, kNoScript | kForPrimary | category::kConnection, {},
       "numlocal:int numreplicas:int timeout:int",
       "Waits until this connection's writes are synced to append-only files."},
  });
  // clang-format on
  return {"generic", 0, kCommands, this};
}

}  // namespace baton
