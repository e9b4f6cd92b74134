#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <vector>

#include "base/pinned.h"
#include "persistence/aof/manifest.h"

namespace baton::aof {

// How far the log has come.
struct Mark {
  // Counts commands and transactions, and never goes back.
  uint64_t units = 0;
  // The replication offset there.
  int64_t offset = -1;
};

// The file that is being appended to.
class Increment : Pinned {
 public:
  Increment(std::unique_ptr<io::File> file, uint64_t size) : file_(std::move(file)), size_(size) {}

  // After a failure, the same bytes can be offered again.
  Result<> append(std::string_view bytes);
  // May be called from any thread. A kernel reports a lost page only once, and then syncs happily
  // without it, so one failure here is for ever.
  Result<> sync();

 private:
  std::unique_ptr<io::File> file_;
  uint64_t size_;
  bool has_stray_bytes_ = false;
  std::mutex sync_mutex_;
  Result<> sync_result_;
};

// The files of a log: a base, and the increments that follow it. At every instant, the manifest on
// the disk names a state that the data has been in. Calls block, and come from one thread at a
// time.
class Chain : Pinned {
 public:
  struct Status {
    // Null unless the manifest's files are being kept up with the data.
    std::shared_ptr<Increment> increment;
    Mark written;
    Mark synced;
    // Why the latest write or sync failed.
    std::string error;
    // A sync has failed, so only a rewrite can help.
    bool spoiled = false;
    size_t unwritten = 0;
    uint64_t size = 0;
    // The size just after loading, or after the last rewrite.
    uint64_t settled_size = 0;
  };

  Chain(io::FileSystem& files, Location location) : files_(files), location_(std::move(location)) {}

  // Goes on with the files that have just been loaded.
  Result<> resume(Manifest manifest);
  // Bytes that cannot be written are kept, and go first the next time. With no file they are
  // dropped.
  void append(std::string_view bytes, Mark mark);
  Result<> sync();
  // Leaves the files as they are. Nothing more reaches them until a rewrite has replaced them.
  void let_go();

  // The steps of a rewrite. The first returns the path that the new base is to have, and the second
  // marks the instant that it shows.
  Result<std::string> plan_base();
  Result<> begin_increment();
  Result<> commit_base();
  // The paths of this log's files that no manifest can need any more.
  std::vector<std::string> garbage();

  Status status() const;

 private:
  Result<> flush();
  Result<> flush_and_sync();
  Result<> survey();
  Result<> publish(Manifest manifest);
  Result<> measure();

  io::FileSystem& files_;
  Location location_;
  Manifest manifest_;
  // No name is ever used twice.
  uint64_t sequence_ = 0;
  // What the rewrite under way will publish.
  Manifest planned_;
  bool can_commit_ = false;

  std::shared_ptr<Increment> increment_;
  // Whether the manifest leads up to `increment_`.
  bool listed_ = false;
  std::string unwritten_;
  Mark received_;
  Status status_;
};

}  // namespace baton::aof
