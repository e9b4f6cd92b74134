#pragma once

#include <memory>
#include <vector>

#include "persistence/draft_file.h"
#include "persistence/snapshotter.h"
#include "replication/primary/feed.h"

namespace baton {

// Gets a snapshot to the replicas that need one. All that are waiting when a snapshot starts share
// it, at the pace of the slowest.
class FullSync final : private SnapshotConsumer, Pinned {
 public:
  FullSync(io::Loop& loop, Disk disk, Snapshotter& snapshotter, ReplicationStream& stream,
           const ReplicationSettings& settings, const PersistenceSettings& files);
  ~FullSync() override;

  void add(Feed& feed);
  void remove(Feed& feed);
  void on_room() { snapshotter_.resume(); }
  size_t buffer_memory() const { return spool_ ? spool_->queued() : 0; }

 private:
  void on_snapshot_start(rdb::Metadata& metadata, rdb::Family& family) override;
  void on_snapshot_bytes(std::string_view bytes) override;
  bool is_full() const override;
  void on_snapshot_end() override;

  void on_file_written(const Result<>& result, const std::shared_ptr<io::File>& file);
  void start_next();

  Disk disk_;
  Snapshotter& snapshotter_;
  ReplicationStream& stream_;
  const ReplicationSettings& settings_;
  const PersistenceSettings& files_;
  io::Timer delay_;
  std::vector<Feed*> waiting_;
  std::vector<Feed*> served_;
  std::unique_ptr<BackgroundDraft> spool_;
  uint64_t size_ = 0;
};

}  // namespace baton
