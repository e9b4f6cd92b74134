#pragma once

#include <functional>
#include <memory>

#include "persistence/rdb_file.h"
#include "persistence/saver.h"
#include "server/data/log_loader.h"

namespace baton {

// Loads the data from the disk, at start-up or again, and replaces it.
class Storage : Pinned {
 public:
  // With the place in the replication stream at which the data stands, if that is known.
  using Done = std::function<void(Result<std::optional<rdb::StreamPosition>>)>;

  Storage(io::Loop& loop, Saver& saver, LogLoader::Parts parts);

  // Keeps other servers from the files that the settings have this one write by itself.
  Result<> claim();
  // Loads the append-only file, if it is on and there is one, or else the snapshot, in slices.
  // `done` is called from the loop.
  void load(Done done);
  bool loading() const { return done_ != nullptr; }
  // Both load a file before they return.
  Result<> reload();
  Result<> reload_log();
  // Replaces all data with some that the append-only file knows nothing of.
  Result<> replace(rdb::Loaded loaded);

  void describe(Info& info) const;

 private:
  using Position = std::optional<rdb::StreamPosition>;

  Result<> open();
  void load_slice();
  Result<Position> finish_snapshot();
  Result<Position> finish_log();
  void describe_progress(Info& info, uint64_t loaded_bytes, uint64_t total_bytes) const;

  LogLoader::Parts parts_;
  Saver& saver_;
  io::Task task_;
  Done done_;
  std::unique_ptr<RdbFileLoad> file_;
  std::unique_ptr<LogLoader> log_;
  int64_t load_start_time_ = 0;
  Micros load_started_at_ = 0;
  uint64_t keys_loaded_ = 0;
};

}  // namespace baton
