#include "replication/effect_log.h"

#include <algorithm>

#include "base/check.h"
#include "base/numbers.h"

namespace baton {

void EffectLog::attach(EffectSink& sink) {
  if (std::ranges::find(sinks_, &sink) != sinks_.end()) return;
  sink.forget_database();
  sinks_.push_back(&sink);
}

void EffectLog::detach(EffectSink& sink) { std::erase(sinks_, &sink); }

bool EffectLog::feeds(const EffectSink& sink) const {
  return std::ranges::find(sinks_, &sink) != sinks_.end();
}

void EffectLog::add(size_t db, Request effect) {
  if (muted_) return;
  BATON_CHECK(!frozen_);
  if (sinks_.empty()) return;
  if (count_++ == 0) {
    first_db_ = db;
  } else if (db != last_db_) {
    write_request(unit_, {"SELECT", NumberText(db)});
  }
  last_db_ = db;
  write_request(unit_, effect);
}

void EffectLog::deliver(bool as_transaction) {
  for (EffectSink* sink : sinks_) {
    if (sink->selected_ != first_db_) {
      Buffer select;
      write_request(select, {"SELECT", NumberText(first_db_)});
      sink->append(select.view());
    }
    if (as_transaction) sink->append("*1\r\n$5\r\nMULTI\r\n");
    sink->append(unit_.view());
    if (as_transaction) sink->append("*1\r\n$4\r\nEXEC\r\n");
    sink->selected_ = last_db_;
    sink->end_unit(last_db_);
  }
  count_ = 0;
  unit_.clear();
  if (unit_.capacity() > 64 * kKiB) unit_.shrink();
}

}  // namespace baton
