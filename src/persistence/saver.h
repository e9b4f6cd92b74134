#pragma once

#include <memory>

#include "base/info.h"
#include "persistence/draft_file.h"
#include "persistence/snapshotter.h"

namespace baton {

// Writes the snapshot file: on demand, and when a save point is reached.
class Saver final : private SnapshotConsumer, Pinned {
 public:
  Saver(io::Loop& loop, Disk disk, Keyspace& keyspace, Snapshotter& snapshotter,
        const PersistenceSettings& settings);
  ~Saver() override;

  std::string path() const { return settings_.dir + "/" + settings_.dbfilename; }

  // Keeps other servers from that file. No save replaces it without this.
  Result<> claim();
  // In the background. Each may be as large as the data.
  void remove_abandoned_drafts();
  // Blocks the loop. It takes the place of a background save.
  Result<> save_now();
  void save_in_background();
  // Makes that save show the data as it is now, unless it has to wait for another snapshot.
  bool hasten() { return snapshotter_.hasten(*this); }
  void cancel();
  bool in_progress() const { return in_progress_; }
  // Save points count from here. Until the first call they are off, because data that is still
  // loading must not be saved over its file.
  void mark_clean();
  // For a change to what a snapshot holds beside keys.
  void count_change() { ++other_changes_; }

  int64_t last_save_time() const { return last_save_time_; }
  size_t buffer_memory() const { return draft_ ? draft_->queued() : 0; }
  bool last_failed() const { return last_failed_; }
  // Whether stop-writes-on-bgsave-error is in force.
  bool refuses_writes() const {
    return last_failed_ && settings_.stop_writes_on_bgsave_error && !settings_.save.empty();
  }
  void describe(Info& info) const;

 private:
  void on_snapshot_start(rdb::Metadata& metadata, rdb::Family& family) override;
  void on_snapshot_bytes(std::string_view bytes) override { draft_->append(bytes); }
  bool is_full() const override { return draft_->is_full(); }
  void on_snapshot_end() override;

  uint64_t changes() const { return keyspace_.changes() + other_changes_; }
  void check_save_points();
  void record(const Result<>& result, uint64_t changes);

  Disk disk_;
  Keyspace& keyspace_;
  Snapshotter& snapshotter_;
  const PersistenceSettings& settings_;
  io::Timer timer_;
  io::Descriptor lock_;
  std::string locked_path_;
  std::unique_ptr<BackgroundDraft> draft_;
  bool in_progress_ = false;
  bool last_failed_ = false;
  uint64_t other_changes_ = 0;
  uint64_t changes_at_start_ = 0;
  uint64_t changes_saved_ = 0;
  uint64_t saves_ = 0;
  int64_t last_save_time_ = unix_seconds();
  Micros last_saved_at_ = 0;
  Micros started_at_ = 0;
  int64_t last_seconds_taken_ = -1;
};

}  // namespace baton
