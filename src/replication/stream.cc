#include "replication/stream.h"

#include <algorithm>

#include "base/random.h"

namespace baton {

ReplicationStream::ReplicationStream() : id_(random_id()) {}

void ReplicationStream::append(std::string_view resp) {
  add(resp);
  end_of_effects_ = end();
}

void ReplicationStream::end_unit(size_t db) {
  db_ = db;
  if (mirror_ != nullptr) mirror_->on_stream_unit_end();
}

void ReplicationStream::append_control(std::string_view resp) {
  add(resp);
  end_unit(db_);
}

void ReplicationStream::add(std::string_view resp) {
  if (mirror_ != nullptr) mirror_->on_stream_bytes(resp);
  backlog_.append(resp);
  if (listener_) listener_();
}

void ReplicationStream::continue_as(std::string id) {
  constexpr size_t kMostPastIds = 256;
  past_.push_front({.id = std::exchange(id_, std::move(id)), .end = end()});
  if (past_.size() > kMostPastIds) past_.pop_back();
  if (mirror_ != nullptr) mirror_->on_new_history();
}

void ReplicationStream::restart_at(const rdb::StreamPosition& position) {
  id_ = position.id;
  db_ = position.db;
  past_.clear();
  backlog_.activate();
  backlog_.restart_at(position.offset);
  end_of_effects_ = position.offset;
  if (mirror_ != nullptr) mirror_->on_new_history();
}

bool ReplicationStream::can_continue(std::string_view id, Offset offset) const {
  if (!backlog_.active() || offset < backlog_.begin() || offset > end()) return false;
  return id == id_ || std::ranges::any_of(past_, [&](const PastId& past) {
           return past.id == id && offset <= past.end;
         });
}

std::optional<rdb::StreamPosition> ReplicationStream::position() const {
  if (!backlog_.active()) return std::nullopt;
  return rdb::StreamPosition{.id = id_, .offset = end(), .db = db_};
}

// Redis numbers the stream's bytes from one in these fields, but for master_repl_offset.
void ReplicationStream::describe(Info& info, size_t backlog_size) const {
  info.field("master_replid", id_);
  info.field("master_replid2", past_.empty() ? std::string(id_.size(), '0') : past_.front().id);
  info.field("master_repl_offset", end());
  info.field("second_repl_offset", past_.empty() ? -1 : past_.front().end + 1);
  info.field("repl_backlog_active", backlog_.active());
  info.field("repl_backlog_size", backlog_size);
  info.field("repl_backlog_first_byte_offset", backlog_.active() ? backlog_.begin() + 1 : 0);
  info.field("repl_backlog_histlen", end() - backlog_.begin());
}

}  // namespace baton
