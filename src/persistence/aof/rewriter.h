#pragma once

#include <functional>
#include <memory>
#include <string>

#include "base/info.h"
#include "persistence/aof/writer.h"
#include "persistence/draft_file.h"
#include "persistence/snapshotter.h"

namespace baton::aof {

// Replaces the files of the log with a snapshot and a new increment: on demand, when they have
// grown enough, and when they are not whole.
class Rewriter final : private SnapshotConsumer, Pinned {
 public:
  struct Callbacks {
    // What is queued from now on goes to a new file.
    std::function<void()> on_new_increment;
    std::function<void()> on_failure;
  };

  Rewriter(io::Loop& loop, Disk disk, Snapshotter& snapshotter, Writer& writer,
           const PersistenceSettings& settings, Callbacks callbacks);
  ~Rewriter() override;

  // While the log is off, a rewrite happens only on demand, and leaves just a base.
  void set_log_on(bool on);
  void start();
  // Gives up on the present files. A rewrite follows, at once unless one has just failed.
  void start_over();
  // The same, but it blocks until the rewrite has ended.
  Result<> start_over_now();
  // Removes files that a crash or an earlier rewrite has left behind.
  void sweep();
  // Removes a file outside the log's directory once a rewrite has succeeded.
  void supersede(std::string path) { superseded_ = std::move(path); }

  bool in_progress() const { return in_progress_; }
  bool is_failing() const { return log_on_ && failures_ > 0; }
  size_t buffer_memory() const { return draft_ ? draft_->queued() : 0; }
  void describe(Info& info) const;

 private:
  void on_snapshot_start(rdb::Metadata& metadata, rdb::Family& family) override;
  void on_snapshot_bytes(std::string_view bytes) override { draft_->append(bytes); }
  bool is_full() const override { return draft_->is_full(); }
  void on_snapshot_end() override;

  // Goes on with `next` if the step succeeds and the rewrite is still wanted.
  void run(Writer::Step step, std::function<void()> next);
  Writer::Step planning();
  void cancel();
  void finish(const Result<>& result);
  void remove(std::vector<std::string> paths);
  bool is_due() const;

  Disk disk_;
  Snapshotter& snapshotter_;
  Writer& writer_;
  const PersistenceSettings& settings_;
  Callbacks callbacks_;
  io::Timer ticker_;
  io::Lifetime lifetime_;
  std::unique_ptr<BackgroundDraft> draft_;
  // Written by the planning step, on the writer's thread.
  std::shared_ptr<std::string> base_path_;
  std::string superseded_;

  bool log_on_ = false;
  bool in_progress_ = false;
  uint64_t rewrites_ = 0;
  uint64_t failures_ = 0;
  Micros started_at_ = 0;
  Micros ended_at_ = 0;
  int64_t last_seconds_taken_ = -1;
};

}  // namespace baton::aof
