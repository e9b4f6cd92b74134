#include "persistence/snapshotter.h"

#include <algorithm>

namespace baton {
namespace {

constexpr size_t kChunkBytes = 64 * kKiB;
constexpr int kStepsBetweenChecks = 8;

}  // namespace

Snapshotter::Snapshotter(io::Loop& loop, Keyspace& keyspace, const PersistenceSettings& settings,
                         Describe describe)
    : keyspace_(keyspace),
      settings_(settings),
      describe_(std::move(describe)),
      task_(loop, [this] { run_slice(); }),
      collector_(loop, [this] { run_slice(); }) {}

Snapshotter::~Snapshotter() = default;

void Snapshotter::request(SnapshotConsumer& consumer) {
  if (std::ranges::find(waiting_, &consumer) == waiting_.end()) waiting_.push_back(&consumer);
  resume();
}

bool Snapshotter::hasten(const SnapshotConsumer& consumer) {
  if (snapshot_ || waiting_.empty() || waiting_.front() != &consumer) return false;
  start();
  return true;
}

void Snapshotter::cancel(SnapshotConsumer& consumer) {
  std::erase(waiting_, &consumer);
  if (consumer_ != &consumer) return;
  consumer_ = nullptr;
  snapshot_->abandon();
  resume();
}

void Snapshotter::write_now(FunctionRef<void(std::string_view)> take) const {
  const Dataset dataset = keyspace_.dataset();
  rdb::Encoder encoder(dataset, describe_(), settings_, keyspace_.usage(), rdb::Family::kRedis);
  for (size_t db = 0; db < dataset.size(); ++db) {
    dataset[db]->keys().for_each([&](const Entry& entry) {
      encoder.save(db, entry);
      if (encoder.pending() >= kChunkBytes) encoder.drain(take);
    });
  }
  encoder.finish();
  encoder.drain(take);
}

void Snapshotter::run_slice() {
  if (!snapshot_) {
    if (waiting_.empty()) return;
    start();
  }
  const Micros stop_at = monotonic_now() + kSlice;
  while (consumer_ == nullptr || !consumer_->is_full()) {
    for (int i = 0; i < kStepsBetweenChecks && encoder_->pending() < kChunkBytes; ++i) {
      if (!snapshot_->step()) return finish();
    }
    if (encoder_->pending() >= kChunkBytes) deliver();
    if (monotonic_now() >= stop_at) return resume();
  }
  deliver();
  collector_.start(10 * kMillisecond);
}

void Snapshotter::start() {
  consumer_ = waiting_.front();
  waiting_.pop_front();
  rdb::Metadata metadata = describe_();
  rdb::Family family = rdb::Family::kRedis;
  consumer_->on_snapshot_start(metadata, family);
  encoder_ = std::make_unique<rdb::Encoder>(keyspace_.dataset(), metadata, settings_,
                                            keyspace_.usage(), family);
  snapshot_ = std::make_unique<Snapshot>(keyspace_.dataset(), *encoder_);
}

void Snapshotter::finish() {
  encoder_->finish();
  deliver();
  keyspace_.dispose(snapshot_->release_dataset());
  snapshot_.reset();
  encoder_.reset();
  if (consumer_ != nullptr) std::exchange(consumer_, nullptr)->on_snapshot_end();
  resume();
}

void Snapshotter::deliver() {
  encoder_->drain([&](std::string_view bytes) {
    if (consumer_ != nullptr) consumer_->on_snapshot_bytes(bytes);
  });
}

}  // namespace baton
