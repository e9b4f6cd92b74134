#include "store/keyspace.h"

#include "base/check.h"

namespace baton {

Keyspace::Keyspace(const StoreSettings& settings, Disposer disposer)
    : settings_(settings), disposer_(std::move(disposer)) {
  for (size_t index = 0; index < settings.databases; ++index) {
    databases_.push_back(std::make_unique<Database>(*this, index));
  }
  set_time(unix_now());
}

Keyspace::~Keyspace() = default;

size_t Keyspace::key_count() const {
  size_t count = 0;
  for (const auto& db : databases_) count += db->size();
  return count;
}

void Keyspace::flush(size_t db, Freeing freeing) {
  changes_ += databases_[db]->size();
  Dataset old;
  old.push_back(exchange(db, std::make_shared<Contents>()));
  if (freeing == Freeing::kLater) dispose(std::move(old));
}

void Keyspace::swap(size_t a, size_t b) {
  ++changes_;
  if (a != b) exchange(a, exchange(b, databases_[a]->contents_));
}

void Keyspace::adopt(Dataset dataset) {
  BATON_CHECK(dataset.size() == databases_.size());
  for (size_t db = 0; db < dataset.size(); ++db) dataset[db] = exchange(db, std::move(dataset[db]));
  dispose(std::move(dataset));
}

Dataset Keyspace::dataset() const {
  Dataset result;
  for (const auto& db : databases_) result.push_back(db->contents_);
  return result;
}

void Keyspace::dispose(Entry::Owner entry) {
  if (disposer_ && entry->value() != nullptr && entry->value()->is_large()) {
    disposer_(std::move(entry));
  }
}

void Keyspace::dispose(Dataset dataset) {
  for (auto& contents : dataset) {
    if (disposer_ && contents.use_count() == 1 && !contents->keys().empty()) {
      disposer_(std::move(contents));
    }
  }
}

std::shared_ptr<Contents> Keyspace::exchange(size_t db, std::shared_ptr<Contents> contents) {
  observer_->on_contents_change(db);
  databases_[db]->contents_.swap(contents);
  observer_->on_contents_change(db);
  return contents;
}

}  // namespace baton
