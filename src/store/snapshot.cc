#include "store/snapshot.h"

#include "base/check.h"

namespace baton {

Snapshot::Snapshot(Dataset dataset, SnapshotSink& sink)
    : dataset_(std::move(dataset)), sink_(&sink) {
  for (size_t db = 0; db < dataset_.size(); ++db) {
    Contents& contents = *dataset_[db];
    BATON_CHECK(contents.snapshot_ == nullptr);
    contents.snapshot_ = this;
    contents.snapshot_db_ = db;
    contents.mark_ = !contents.mark_;
  }
}

Snapshot::~Snapshot() { release_dataset(); }

bool Snapshot::step() {
  if (db_ >= dataset_.size()) return false;
  if (large_ != nullptr) {
    continue_large_value();
  } else if (!large_keys_.empty()) {
    begin_large_value();
  } else if (!walked_) {
    walk_bucket();
  } else {
    ++db_;
    walked_ = false;
  }
  return true;
}

Dataset Snapshot::release_dataset() {
  abandon();
  while (step()) {
  }
  for (const auto& contents : dataset_) contents->snapshot_ = nullptr;
  return std::move(dataset_);
}

void Snapshot::save_now(size_t db, Entry& entry) {
  if (&entry == large_) {
    while (large_ != nullptr) continue_large_value();
    return;
  }
  if (sink_ != nullptr) sink_->save(db, entry);
  entry.set_mark(!entry.mark());
}

void Snapshot::walk_bucket() {
  cursor_ = dataset_[db_]->keys().scan(cursor_, [&](Entry& entry) {
    if (!owed(entry)) return;
    if (entry.value() != nullptr && entry.value()->is_large()) {
      large_keys_.emplace_back(entry.key());
    } else {
      save_now(db_, entry);
    }
  });
  walked_ = cursor_ == 0;
}

void Snapshot::begin_large_value() {
  Entry* entry = dataset_[db_]->keys().find({large_keys_.back()});
  large_keys_.pop_back();
  if (entry == nullptr || !owed(*entry)) return;
  large_ = entry;
  if (sink_ != nullptr) sink_->begin_parts(db_, *entry);
}

void Snapshot::continue_large_value() {
  if (sink_ != nullptr && sink_->save_next_part()) return;
  large_->set_mark(!large_->mark());
  large_ = nullptr;
}

}  // namespace baton
