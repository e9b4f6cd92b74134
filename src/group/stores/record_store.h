#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/result.h"

namespace baton::group {

// What a store holds for one group.
struct Stored {
  // Nothing if there is no record.
  std::optional<std::string> text;
  // Opaque. It differs whenever the text has changed.
  std::string revision;
};

// A linearizable register with compare-and-swap. Calls block, for a bounded time, and are made by
// one thread at a time.
class RecordStore {
 public:
  virtual ~RecordStore() = default;

  virtual Result<Stored> read() = 0;
  // Writes `text` if the revision is still `expected`. Returns what the store holds afterwards,
  // whoever wrote it. After an error the write may have been applied, or may yet be.
  virtual Result<Stored> swap(const std::string& expected, const std::string& text) = 0;
};

struct StoreOptions {
  // "file:DIR" or "etcd:URL[,URL...]".
  std::string location;
  std::string group_name;
  // For etcd.
  std::string user;
  std::string password;
  std::string ca_cert_file;
  std::string cert_file;
  std::string key_file;
};

// Does not block: nothing is contacted until the first call.
Result<std::unique_ptr<RecordStore>> open_record_store(const StoreOptions& options);

// One file for each group, in a directory that all members can reach.
std::unique_ptr<RecordStore> open_file_store(const std::string& directory,
                                             const std::string& group_name);
// One key for each group, through etcd's JSON gateway.
Result<std::unique_ptr<RecordStore>> open_etcd_store(std::vector<std::string> urls,
                                                     const StoreOptions& options);

}  // namespace baton::group
