#pragma once

#include <fstream>
#include <mutex>
#include <set>

#include "io/file.h"

namespace baton::test {

// Real files, whose calls fail on demand, with a record of what a loss of power would leave of
// them. Both work through files in DIR/disk, since the process may be killed at any time:
//
//   fail-CALL, hang-CALL   act on that call for paths that contain the file's text
//   crash                  kills the process after the number of calls in it
//   record                 lines: "size INODE BYTES" and "names DIRECTORY NAME INODE ..."
//   INODE                  a link to each file, which keeps it when it is removed
//
// As with Linux, a failed sync loses data for good, and later syncs succeed all the same.
class FaultyFileSystem final : public io::FileSystem {
 public:
  // What is in the directory counts as synced, unless there is a record already.
  explicit FaultyFileSystem(const std::string& directory);

  Result<std::unique_ptr<io::File>> open(const std::string& path, Mode mode) override;
  bool exists(const std::string& path) override { return real_.exists(path); }
  Result<> rename(const std::string& from, const std::string& to) override;
  Result<> remove(const std::string& path) override;
  Result<> sync_directory_of(const std::string& path) override;
  Result<> make_directory(const std::string& path) override { return real_.make_directory(path); }
  Result<std::vector<std::string>> list(const std::string& path) override {
    return real_.list(path);
  }
  Result<io::Descriptor> lock(const std::string& path) override { return real_.lock(path); }

 private:
  class File;

  Result<> attempt(std::string_view call, const std::string& path, int error_number);
  uint64_t keep(const std::string& path);
  void record_size(uint64_t inode, uint64_t size);
  void record_names(const std::string& directory);
  void record_all(const std::string& directory);

  io::FileSystem& real_ = io::real_file_system();
  std::string control_;
  std::recursive_mutex mutex_;
  std::ofstream record_;
  std::set<uint64_t> spoiled_;
  uint64_t calls_ = 0;
};

}  // namespace baton::test
