#include "commands/streams/consumer_turn.h"

#include "commands/batches.h"

namespace baton::streams {

ConsumerTurn::ConsumerTurn(Call& call, std::string_view key, std::string_view group,
                           std::string_view consumer)
    : call_(call),
      key_(key),
      group_name_(group),
      consumer_name_(consumer),
      edit_(call.db, key),
      stream_(edit_.mutate()),
      group_(stream_.group(group)) {
  call.log.replace_with_nothing();
  if (group_.find_consumer(consumer) != nullptr) this->consumer().seen_at = call.keyspace.now();
}

ConsumerTurn::~ConsumerTurn() {
  log_forgotten();
  log_assigned();
  if (moved_) {
    const auto& [last_delivered, entries_read] = group_.position;
    call_.log.replace_with("XGROUP", "SETID", key_, group_name_, StreamIdText(last_delivered),
                           "ENTRIESREAD", entries_read ? static_cast<int64_t>(*entries_read) : -1);
  }
  // The time at which a consumer was seen is not worth a write to every replica.
  changed_ ? edit_.bookkeeping_only() : edit_.unchanged();
}

Consumer& ConsumerTurn::consumer() {
  if (consumer_ != nullptr) return *consumer_;
  const size_t before = group_.consumers().size();
  consumer_ = &group_.add_consumer(consumer_name_, call_.keyspace.now());
  if (group_.consumers().size() > before) {
    changed_ = true;
    edit_.notify(event("xgroup-createconsumer"));
    call_.log.replace_with("XGROUP", "CREATECONSUMER", key_, group_name_, consumer_name_);
  }
  return *consumer_;
}

void ConsumerTurn::assign(StreamId id, Delivery delivery) {
  group_.assign(id, consumer(), delivery);
  changed_ = true;
  assigned_[delivery].push_back(id);
}

void ConsumerTurn::forget(StreamId id) {
  group_.acknowledge(id);
  changed_ = true;
  forgotten_.push_back(id);
}

void ConsumerTurn::move_group(const GroupPosition& position) {
  group_.position = position;
  changed_ = moved_ = true;
}

void ConsumerTurn::log_forgotten() {
  if (forgotten_.empty()) return;
  EffectBatches acknowledgements(call_.log, {"XACK", key_, group_name_});
  for (const StreamId id : forgotten_) acknowledgements.add({StreamIdText(id)});
}

void ConsumerTurn::log_assigned() {
  for (const auto& [delivery, ids] : assigned_) {
    const NumberText time(delivery.time);
    const NumberText count(delivery.count);
    EffectBatches claims(call_.log, {"XCLAIM", key_, group_name_, consumer_name_, "0"},
                         {"TIME", time, "RETRYCOUNT", count, "FORCE", "JUSTID"});
    for (const StreamId id : ids) claims.add({StreamIdText(id)});
  }
}

}  // namespace baton::streams
