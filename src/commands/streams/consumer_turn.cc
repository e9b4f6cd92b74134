#include "commands/streams/consumer_turn.h"

namespace baton::streams {
namespace {

constexpr size_t kMostIdsInEffect = 512;

}  // namespace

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
  log_assignments();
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
  if (delivery != delivery_ || assigned_.size() == kMostIdsInEffect) log_assignments();
  delivery_ = delivery;
  assigned_.emplace_back(id);
}

void ConsumerTurn::forget(StreamId id) {
  group_.acknowledge(id);
  changed_ = true;
  call_.log.replace_with("XACK", key_, group_name_, StreamIdText(id));
}

void ConsumerTurn::move_group(const GroupPosition& position) {
  group_.position = position;
  changed_ = moved_ = true;
}

void ConsumerTurn::log_assignments() {
  if (assigned_.empty()) return;
  const NumberText time(delivery_.time);
  const NumberText count(delivery_.count);
  std::vector<std::string_view> effect = {"XCLAIM", key_, group_name_, consumer_name_, "0"};
  effect.insert(effect.end(), assigned_.begin(), assigned_.end());
  effect.insert(effect.end(), {"TIME", time, "RETRYCOUNT", count, "FORCE", "JUSTID"});
  call_.log.replace_with(effect);
  assigned_.clear();
}

}  // namespace baton::streams
