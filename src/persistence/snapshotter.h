#pragma once

#include <deque>
#include <functional>
#include <memory>
#include <optional>

#include "config/persistence_settings.h"
#include "io/loop.h"
#include "persistence/rdb/encoder.h"
#include "store/keyspace.h"

namespace baton {

// Where the bytes of a snapshot go: a file, or replicas.
class SnapshotConsumer {
 public:
  virtual ~SnapshotConsumer() = default;

  // The instant that the snapshot shows. No command is under way. The consumer may change what
  // will be written beside the keys.
  virtual void on_snapshot_start(rdb::Metadata& metadata, rdb::Family& family) = 0;
  // Must take the bytes even when full: entries about to be overwritten cannot wait. They add up
  // to no more than the size of the snapshot.
  virtual void on_snapshot_bytes(std::string_view bytes) = 0;
  // While it is, the walk rests. Call Snapshotter::resume() when that ends.
  virtual bool is_full() const = 0;
  virtual void on_snapshot_end() = 0;
};

// Makes RDB snapshots on the loop, in slices, for one consumer after another.
class Snapshotter : Pinned {
 public:
  using Describe = std::function<rdb::Metadata()>;

  Snapshotter(io::Loop& loop, Keyspace& keyspace, const PersistenceSettings& settings,
              Describe describe);
  ~Snapshotter();

  // Starts in a later turn. A consumer that is already waiting keeps its place.
  void request(SnapshotConsumer& consumer);
  // Starts here and now if `consumer` is next and nothing is in its way. No command may be half
  // done.
  bool hasten(const SnapshotConsumer& consumer);
  // The consumer hears no more, whether it was waiting or being served.
  void cancel(SnapshotConsumer& consumer);
  void resume() { task_.schedule(); }
  size_t buffer_memory() const { return encoder_ ? encoder_->memory() : 0; }

  // Writes a whole snapshot before it returns, whatever else is under way.
  void write_now(FunctionRef<void(std::string_view)> take) const;

 private:
  void run_slice();
  void start();
  void finish();
  void deliver();

  Keyspace& keyspace_;
  const PersistenceSettings& settings_;
  Describe describe_;
  io::Task task_;
  // Collects what writes have saved while the walk rests.
  io::Timer collector_;
  std::deque<SnapshotConsumer*> waiting_;
  SnapshotConsumer* consumer_ = nullptr;
  std::unique_ptr<rdb::Encoder> encoder_;
  std::unique_ptr<Snapshot> snapshot_;
};

}  // namespace baton
