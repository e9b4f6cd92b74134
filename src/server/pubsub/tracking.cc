#include "server/pubsub/tracking.h"

#include <algorithm>

namespace baton {

Tracking::Tracking(io::Loop& loop, const Settings& settings, Clients& clients, Executor& executor)
    : settings_(settings),
      clients_(clients),
      executor_(executor),
      broadcast_task_(loop, [this] { send_broadcasts(); }) {
  clients.on_close([this](Client& client) { stop(client); });
}

void Tracking::stop(Client& client) {
  const auto found = trackers_.find(client.id);
  if (found == trackers_.end()) return;
  broadcasting_.erase(&found->second);
  trackers_.erase(found);
  if (!trackers_.empty()) return;
  executor_.remove_observer(*this);
  readers_.clear();
  reader_count_ = 0;
}

// What a script reads, its caller has read.
void Tracking::after_command(Client& /*client*/, const Command& command, Request request,
                             int64_t /*nanos*/) {
  caches_are_empty_ = false;
  const Client& caller = *executor_.caller();
  const auto found = trackers_.find(caller.id);
  if (found == trackers_.end()) return;
  Tracker& tracker = found->second;
  const bool wanted = tracker.caching_reversed ? !tracker.opt_out : !tracker.opt_in;
  if (wanted && !tracker.broadcast && command.has(kReadOnly)) remember(caller, command, request);
  if (!executor_.is_nested() && !caller.transaction && command.name != "client|caching") {
    tracker.caching_reversed = false;
  }
}

void Tracking::remember(const Client& reader, const Command& command, Request request) {
  command.visit_keys(request, [&](size_t index, KeyUse /*use*/) {
    if (readers_[std::string(request[index])].insert(reader.id).second) ++reader_count_;
  });
  const size_t most = settings_.tracking_table_max_keys;
  while (most != 0 && readers_.size() > most)
    forget_key(std::string(readers_.begin()->first), nullptr);
}

// Every read is tracked, whatever the mode: a needless invalidation is harmless.
void Tracking::before_remote_read(Client& client, const Command& command, Request request) {
  caches_are_empty_ = false;
  trackers_.at(client.id).caching_reversed = false;
  if (command.has(kReadOnly | category::kScripting)) remember(client, command, request);
}

void Tracking::after_remote_read(Client& client, const Command& command, Request request) {
  if (!command.has(kReadOnly | category::kScripting)) return;
  command.visit_keys(request, [&](size_t index, KeyUse /*use*/) {
    const auto found = readers_.find(request[index]);
    if (found != readers_.end() && found->second.contains(client.id)) return;
    send(trackers_.at(client.id), request.subspan(index, 1));
  });
}

void Tracking::invalidate(std::string_view key) {
  const Client* changed_by = executor_.caller();
  forget_key(key, changed_by);
  for (Tracker* tracker : broadcasting_) {
    if (tracker->no_loop && tracker->client == changed_by) continue;
    // Prefixes do not overlap, so only the last one that sorts before the key can match.
    const auto after = tracker->prefixes.upper_bound(std::string(key));
    if (after == tracker->prefixes.begin() || !key.starts_with(*std::prev(after))) continue;
    tracker->due.emplace(key);
    broadcast_task_.schedule();
  }
}

void Tracking::forget_key(std::string_view key, const Client* changed_by) {
  const auto readers = readers_.find(key);
  if (readers == readers_.end()) return;
  for (const uint64_t id : readers->second) {
    const auto found = trackers_.find(id);
    if (found == trackers_.end() || found->second.broadcast) continue;
    if (!found->second.no_loop || found->second.client != changed_by)
      send(found->second, {&key, 1});
  }
  reader_count_ -= readers->second.size();
  readers_.erase(readers);
}

void Tracking::invalidate_everything() {
  if (trackers_.empty() || std::exchange(caches_are_empty_, true)) return;
  for (auto& [id, tracker] : trackers_) send(tracker, {});
  readers_.clear();
  reader_count_ = 0;
}

void Tracking::send_broadcasts() {
  for (Tracker* tracker : broadcasting_) {
    const auto due = std::exchange(tracker->due, {});
    if (!due.empty()) send(*tracker, std::vector<std::string_view>(due.begin(), due.end()));
  }
}

void Tracking::send(Tracker& tracker, std::span<const std::string_view> keys) {
  Client* receiver = tracker.redirect == 0 ? tracker.client : clients_.find(tracker.redirect);
  if (receiver == nullptr || receiver->kind != Client::Kind::kNormal) {
    tracker.redirect_broken = true;
    if (tracker.client->protocol == Protocol::kResp2) return;
    Reply out = tracker.client->push();
    out.push(2);
    out.bulk("tracking-redir-broken");
    return out.integer(tracker.redirect);
  }
  // RESP2 can carry it only as a message to a subscriber.
  const bool as_message = receiver->protocol == Protocol::kResp2;
  if (as_message && (tracker.redirect == 0 || receiver->subscriptions == 0)) return;
  Reply out = receiver->push();
  out.push(as_message ? 3 : 2);
  if (as_message) out.bulk("message");
  out.bulk(as_message ? "__redis__:invalidate" : "invalidate");
  keys.empty() ? out.null() : out.bulks(keys);
}

int64_t Tracking::redirection_of(const Client& client) const {
  const auto found = trackers_.find(client.id);
  return found == trackers_.end() ? -1 : static_cast<int64_t>(found->second.redirect);
}

std::string Tracking::flags_of(const Client& client) const {
  const auto found = trackers_.find(client.id);
  if (found == trackers_.end()) return "";
  return fmt::format("t{}{}", found->second.redirect_broken ? "R" : "",
                     found->second.broadcast ? "B" : "");
}

void Tracking::describe_clients(Info& info) const {
  info.field("tracking_clients", trackers_.size());
}

void Tracking::describe_stats(Info& info) const {
  std::set<std::string_view> prefixes;
  for (const Tracker* tracker : broadcasting_) {
    prefixes.insert(tracker->prefixes.begin(), tracker->prefixes.end());
  }
  info.field("tracking_total_keys", readers_.size());
  info.field("tracking_total_items", reader_count_);
  info.field("tracking_total_prefixes", prefixes.size());
}

}  // namespace baton
