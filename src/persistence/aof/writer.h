#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "io/worker.h"
#include "persistence/aof/chain.h"

namespace baton::aof {

// The loop's end of the log. All that is queued while one write is under way goes in the next, with
// at most one sync. A Chain does the work, on a thread of its own.
class Writer : Pinned {
 public:
  using Step = std::function<Result<>(Chain&)>;

  // `on_change` is called after each report from the disk, and when is_full() has become true.
  Writer(io::Loop& loop, io::FileSystem& files, const PersistenceSettings& settings,
         std::function<void()> on_change);

  // Makes the directory that the settings name, and keeps other servers from the log in it. It
  // must come before all else.
  Result<> claim();
  const Location& location() const { return location_; }

  // Add whole units to this, and then call one of the next two with the replication offset.
  std::string& queue() { return queue_; }
  void count_unit(int64_t offset);
  // For what changes no data, and so keeps nobody waiting.
  void pass_to(int64_t offset);

  // Runs a step after all that is queued. run_now() blocks, and let_go() disarms `done`.
  void run(Step step, std::function<void(Result<>)> done);
  Result<> run_now(const Step& step);
  // Blocks until the steps and writes that have been started have ended.
  void drain() { thread_.drain(); }
  // Syncs all that is queued without waiting for the policy.
  void hasten_sync();
  // The files no longer follow the data. Only a rewrite makes them whole again.
  void let_go();
  // The same, but on purpose: what is queued is written and synced first.
  void close();
  // Notes why the log is not whole yet.
  void fail_with(const std::string& cause);

  // Whether loading the files, and then the queue, would give the data.
  bool is_whole() const { return status_.increment != nullptr; }
  // Why the log is not being kept, or empty.
  const std::string& failure() const { return failure_; }
  // Whether the log must be started again. Call let_go() then.
  bool is_beyond_repair() const;
  // While it is, nothing more should be logged.
  bool is_full() const;
  Micros busy_for() const { return std::max(thread_.busy_for(), sync_thread_.busy_for()); }

  Mark logged() const { return logged_; }
  Mark written() const { return caught_up(status_.written); }
  Mark synced() const { return caught_up(synced_); }
  size_t queued() const { return queue_.size() + in_flight_ + status_.unwritten; }
  size_t buffer_memory() const { return queued() - queue_.size() + queue_.capacity(); }
  bool is_syncing() const { return syncing_; }
  uint64_t size() const { return status_.size; }
  uint64_t settled_size() const { return status_.settled_size; }

 private:
  Mark caught_up(Mark mark) const { return mark.units == logged_.units ? logged_ : mark; }
  void end_turn();
  void write();
  void take(Chain::Status status);
  void tick();
  void sync_if_due();

  io::FileSystem& files_;
  const PersistenceSettings& settings_;
  std::function<void()> on_change_;
  Location location_;
  io::Descriptor lock_;
  // Belongs to `thread_` while that has work.
  std::unique_ptr<Chain> chain_;
  io::Worker thread_;
  // Keeps the syncs that no write waits for out of the way of writes.
  io::Worker sync_thread_;
  io::Task write_task_;
  io::Timer ticker_;
  io::Lifetime lifetime_;

  std::string queue_;
  size_t in_flight_ = 0;
  size_t jobs_ = 0;
  bool syncing_ = false;
  Micros last_sync_at_ = 0;
  uint64_t sync_wanted_ = 0;
  Mark logged_;
  Mark synced_;
  Chain::Status status_;
  bool spoiled_ = false;
  std::string failure_;
};

}  // namespace baton::aof
