#pragma once

#include <functional>
#include <vector>

#include "config/settings.h"
#include "persistence/aof/rewriter.h"
#include "persistence/saver.h"
#include "server/clients/release.h"
#include "server/data/journal.h"

namespace baton {

// Keeps the append-only file, and tells how far it has come. DiskGuard acts on that for clients.
class AppendOnly final : private Barrier, Pinned {
 public:
  struct Parts {
    io::Loop& loop;
    Disk disk;
    const Settings& settings;
    Snapshotter& snapshotter;
    const Saver& saver;
    EffectLog& log;
    Node& node;
  };

  explicit AppendOnly(const Parts& parts);

  Family commands();

  // Keeps other servers from the log that the settings name, if they ask for one.
  Result<> claim();
  // Call one of these if the data came from a log: with its manifest, or with its single file.
  Result<> resume(const aof::Manifest& manifest);
  void supersede(std::string path) { rewriter_.supersede(std::move(path)); }
  // Call once the data is loaded and the node has started.
  void start();
  // Call when `appendonly` or `appendfsync` has changed.
  void follow_settings();
  Result<> may_change_directory() const;
  // Call when all data has been replaced.
  void start_over();
  // Both block until all that is logged is synced. The first rewrites the log if nothing less will
  // do, so no command may be half done.
  Result<> make_durable();
  Result<> flush();

  // False while writes or syncs of the log or of snapshots fail, or one hangs.
  bool disk_ok() const;
  // How far the replication stream is as safe as the settings make it. Under `always` it is -1
  // until the file has the stream's present id, and after a full sync its data.
  Offset safe_offset() const;
  // The listener is called whenever the disk has moved the above, or what is below.
  void listen(std::function<void()> listener) { listeners_.push_back(std::move(listener)); }

  bool is_on() const { return on_; }
  // Why the log cannot be written. Empty while it can.
  const std::string& failure() const { return writer_.failure(); }
  // Whether so much is waiting for the disk that no more should be logged.
  bool is_full() const { return writer_.is_full(); }
  // What replies have to wait for. Null if nothing.
  const Barrier* barrier() const;
  // Stands for all that is logged so far.
  uint64_t ticket() const { return writer_.logged().units; }
  void hasten_sync() { writer_.hasten_sync(); }
  bool is_synced(uint64_t ticket) const { return on_ && writer_.synced().units >= ticket; }

  size_t buffer_memory() const { return writer_.buffer_memory() + rewriter_.buffer_memory(); }
  void describe(Info& info) const;

 private:
  uint64_t logged() const override { return journal_.last_own_unit(); }
  uint64_t safe() const override;

  bool syncs_always() const { return parts_.settings.appendfsync == Fsync::kAlways; }
  void switch_on();
  void switch_off();
  void review();
  void bgrewriteaof(Client& client, Call& call);

  Parts parts_;
  aof::Writer writer_;
  Journal journal_;
  aof::Rewriter rewriter_;
  std::vector<std::function<void()>> listeners_;
  bool started_ = false;
  bool on_ = false;
};

}  // namespace baton
