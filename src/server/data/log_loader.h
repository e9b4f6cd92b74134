#pragma once

#include <optional>

#include "persistence/aof/reader.h"
#include "server/data/append_only.h"
#include "server/dispatch/replay.h"

namespace baton {

// Plays the append-only file into an empty server. Writes are paused for as long as it exists.
class LogLoader final : private aof::Reader::Target, Pinned {
 public:
  struct Parts {
    io::FileSystem& files;
    const Settings& settings;
    Dispatcher& dispatcher;
    Executor& executor;
    Pauses& pauses;
    AppendOnly& append_only;
    Replay::Install install;
  };

  explicit LogLoader(const Parts& parts);
  ~LogLoader() override;

  // Returns false if there is no log.
  Result<bool> open();
  aof::Reader& reader() { return reader_; }
  const aof::Reader& reader() const { return reader_; }
  // Call when all is read. Removes what a crash has left unfinished, and hands the files on.
  Result<> finish();

 private:
  Result<> install(rdb::Loaded loaded) override { return parts_.install(std::move(loaded)); }
  void begin_file() override { client_.db = 0; }
  void prepare(const RequestBatch& batch) override;
  Result<> apply(Request request) override;

  Result<std::vector<std::string>> find_files();
  std::string single_file() const;

  Parts parts_;
  aof::Reader reader_;
  Client client_{0, Client::Kind::kInternal, nullptr};
  std::optional<aof::Manifest> manifest_;
};

}  // namespace baton
