#pragma once

#include <functional>
#include <memory>

#include "config/settings.h"
#include "persistence/rdb_file.h"
#include "persistence/saver.h"
#include "server/clients/client.h"

namespace baton {

// The data's way to and from the disk: loading at start-up, and the commands that save.
class Storage : Pinned {
 public:
  // Replaces all data with what was loaded.
  using Install = std::function<Result<>(rdb::Loaded)>;
  // With the place in the replication stream at which the data stands, if that is known.
  using Done = std::function<void(Result<std::optional<rdb::StreamPosition>>)>;

  Storage(io::Loop& loop, Disk disk, const Settings& settings, Saver& saver, Install install);

  Family commands();

  // Loads in slices. `done` is called from the loop.
  void load(Done done);
  bool loading() const { return done_ != nullptr; }
  // Loads the snapshot file before it returns.
  Result<> reload();

  void describe(Info& info) const;

 private:
  void load_slice();
  Result<std::optional<rdb::StreamPosition>> install_loaded();

  void save(Client& client, Call& call);
  void bgsave(Client& client, Call& call);
  void lastsave(Client& client, Call& call);

  Disk disk_;
  const Settings& settings_;
  Saver& saver_;
  Install install_;
  io::Task task_;
  Done done_;
  std::unique_ptr<RdbFileLoad> file_;
  int64_t load_start_time_ = 0;
  Micros load_started_at_ = 0;
  uint64_t keys_loaded_ = 0;
};

}  // namespace baton
