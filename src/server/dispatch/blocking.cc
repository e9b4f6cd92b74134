#include "server/dispatch/blocking.h"

#include <algorithm>

#include "server/dispatch/gate.h"

namespace baton {

struct Blocking::Blocked {
  Blocked(Client& client, io::Loop& loop, std::function<void()> on_timer)
      : client(client), timer(loop, std::move(on_timer)) {}

  Client& client;
  io::Timer timer;
  Micros deadline = 0;
  std::function<void(Client&)> on_timeout;
  std::function<void()> on_end;

  // Only if it waits for keys. There is a place in a queue for each of them.
  const Command* command = nullptr;
  OwnedRequest request;
  Wait wait;
  size_t db = 0;
  std::vector<std::list<Blocked*>::iterator> places;
};

Blocking::Blocking(io::Loop& loop, Keyspace& keyspace, Clients& clients, Executor& executor,
                   Pauses& pauses, const Gate& gate)
    : loop_(loop),
      keyspace_(keyspace),
      executor_(executor),
      pauses_(pauses),
      gate_(gate),
      serve_task_(loop,
                  [this] {
                    executor_.read_clocks();
                    serve_ready();
                  }),
      queues_(keyspace.database_count()) {
  clients.on_close([this](Client& client) { forget(client); });
  pauses.on_relax([this] { serve_task_.schedule(); });
}

Blocking::~Blocking() = default;

void Blocking::block(Client& client, const Command& command, Request request) {
  Wait wait = std::move(*std::exchange(client.wants_to_wait, nullptr));
  std::ranges::sort(wait.keys);
  wait.keys.erase(std::ranges::unique(wait.keys).begin(), wait.keys.end());

  Blocked& blocked = add(client, wait.timeout, [](Client& late) { late.reply().null_array(); });
  blocked.command = &command;
  blocked.request = wait.retry.view().empty() ? OwnedRequest(request) : std::move(wait.retry);
  blocked.db = client.db;
  for (const std::string& key : wait.keys) {
    Queue& queue = queues_[client.db][key];
    blocked.places.push_back(queue.waiters.insert(queue.waiters.end(), &blocked));
    if (wait.wake_on_removal) ++queue.waking_on_removal;
  }
  blocked.wait = std::move(wait);
}

void Blocking::suspend(Client& client, Micros timeout, std::function<void(Client&)> on_timeout,
                       std::function<void()> on_end) {
  add(client, timeout, std::move(on_timeout)).on_end = std::move(on_end);
}

Blocking::Blocked& Blocking::add(Client& client, Micros timeout,
                                 std::function<void(Client&)> on_timeout) {
  auto& blocked = blocked_[client.id];
  blocked = std::make_unique<Blocked>(client, loop_, [this, &client] { time_out(client); });
  blocked->on_timeout = std::move(on_timeout);
  if (timeout != 0) {
    blocked->deadline = monotonic_now() + timeout;
    blocked->timer.start(timeout);
  }
  client.state = Client::State::kBlocked;
  return *blocked;
}

std::function<void(FunctionRef<Result<>()>)> Blocking::await_outcome(Client& client) {
  suspend(client, 0, nullptr);
  return [this, id = client.id](FunctionRef<Result<>()> outcome) {
    Client* waiting = find(id);
    if (waiting == nullptr) return;
    const Result<> result = outcome();
    answer(*waiting, [&] { waiting->reply().outcome(result); });
  };
}

void Blocking::answer(Client& client, FunctionRef<void()> write) {
  const size_t reply_start = client.output().size();
  write();
  client.drop_reply_if_muted(reply_start);
  resume(client);
}

void Blocking::resume(Client& client) {
  forget(client);
  if (client.replies == Client::Replies::kSkipNext) client.replies = Client::Replies::kOn;
  client.active_at = monotonic_now();
  client.resume();
}

Client* Blocking::find(uint64_t id) const {
  const auto found = blocked_.find(id);
  return found == blocked_.end() ? nullptr : &found->second->client;
}

bool Blocking::time_out(Client& client) {
  const auto found = blocked_.find(client.id);
  if (found == blocked_.end() || !found->second->on_timeout) return false;
  answer(client, [&] { found->second->on_timeout(client); });
  return true;
}

bool Blocking::fail(Client& client, std::string_view error) {
  const auto found = blocked_.find(client.id);
  if (found == blocked_.end() || !found->second->on_timeout) return false;
  answer(client, [&] { client.reply().error(error); });
  return true;
}

const Command* Blocking::waiting_command(const Client& client) const {
  const auto found = blocked_.find(client.id);
  return found == blocked_.end() ? nullptr : found->second->command;
}

Blocking::Interrupted Blocking::interrupt(Client& client) {
  // It has been retired, so it lasts to the end of the turn.
  Blocked& blocked = *blocked_.at(client.id);
  // The command will be sent again, and a skip of its reply goes with it.
  const Client::Replies replies = client.replies;
  resume(client);
  client.replies = replies;
  return {std::move(blocked.request), std::move(blocked.wait), blocked.deadline};
}

void Blocking::forget(Client& client) {
  auto node = blocked_.extract(client.id);
  if (node.empty()) return;
  Blocked& blocked = *node.mapped();
  blocked.timer.stop();
  if (blocked.on_end) blocked.on_end();
  for (size_t i = 0; i < blocked.places.size(); ++i) {
    const auto found = queues_[blocked.db].find(blocked.wait.keys[i]);
    Queue& queue = found->second;
    queue.waiters.erase(blocked.places[i]);
    if (blocked.wait.wake_on_removal) --queue.waking_on_removal;
    if (queue.waiters.empty() && &queue != serving_) queues_[blocked.db].erase(found);
  }
  loop_.retire(std::move(node.mapped()));
}

void Blocking::on_contents_change(size_t db) {
  for (const auto& [key, queue] : queues_[db]) mark_ready(db, key);
}

void Blocking::mark_ready(size_t db, std::string_view key) {
  const auto found = queues_[db].find(key);
  if (found == queues_[db].end() || std::exchange(found->second.ready, true)) return;
  ready_.emplace_back(db, key);
  // Expiry and a full sync change keys with no command to follow.
  serve_task_.schedule();
}

// Serving may pop, which is a write, and must not come between those of a busy script.
void Blocking::serve_ready_keys() {
  if (executor_.in_unit()) return;
  while (!ready_.empty() && !pauses_.writes_paused()) {
    const auto [db, key] = std::move(ready_.front());
    ready_.pop_front();
    const auto found = queues_[db].find(key);
    if (found == queues_[db].end()) continue;
    Queue& queue = found->second;
    queue.ready = false;
    serving_ = &queue;
    serve(db, key, queue);
    serving_ = nullptr;
    if (queue.waiters.empty()) queues_[db].erase(key);
  }
}

void Blocking::serve(size_t db, const std::string& key, Queue& queue) {
  for (auto next = queue.waiters.begin(); next != queue.waiters.end();) {
    Blocked& blocked = **next++;
    const Entry* entry = keyspace_.database(db).contents().keys().find({key});
    if (entry == nullptr && queue.waking_on_removal == 0) return;
    const bool has_its_type = entry != nullptr && entry->type() == blocked.wait.type;
    if (has_its_type || blocked.wait.wake_on_removal) rerun(blocked);
  }
}

void Blocking::rerun(Blocked& blocked) {
  Client& client = blocked.client;
  if (!client.connection->is_open()) return;
  const Verdict verdict = gate_.judge_rerun(client, *blocked.command, blocked.request.view());
  if (verdict.kind != Verdict::Kind::kRun) {
    return answer(client, [&] { client.reply().error(verdict.error); });
  }
  executor_.run(client, *blocked.command, blocked.request.view());
  if (std::exchange(client.wants_to_wait, nullptr) == nullptr) resume(client);
}

void Blocking::describe(Info& info) const {
  size_t keys = 0;
  for (const auto& queues : queues_) keys += queues.size();
  info.field("clients_in_timeout_table", std::ranges::count_if(blocked_, [](auto& entry) {
               return entry.second->deadline != 0;
             }));
  info.field("total_blocking_keys", keys);
}

}  // namespace baton
