#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "base/result.h"
#include "io/descriptor.h"

namespace baton::io {

// An open file. Calls block, and their errors name the file. One thread uses it at a time,
// but another may sync it meanwhile.
class File {
 public:
  virtual ~File() = default;

  // Returns how many bytes there were: fewer than asked only at the end.
  virtual Result<size_t> read(uint64_t offset, std::span<char> into) = 0;
  // After a failure, any part of the bytes may have been written.
  virtual Result<> append(std::string_view bytes) = 0;
  virtual Result<> sync() = 0;
  // A hint to start sending what was appended to the disk. Only sync() tells whether it arrived.
  virtual void start_sync() = 0;
  virtual Result<> truncate(uint64_t size) = 0;
  virtual Result<uint64_t> size() = 0;
};

// All access to data files goes through this, so that tests can make any call fail.
// It may be used from any thread.
class FileSystem {
 public:
  enum class Mode : uint8_t {
    kRead,
    // Creates the file, or empties it.
    kCreate,
    // Creates the file, or keeps what it has.
    kAppend,
  };

  virtual ~FileSystem() = default;

  virtual Result<std::unique_ptr<File>> open(const std::string& path, Mode mode) = 0;
  // False only if it is certainly missing.
  virtual bool exists(const std::string& path) = 0;
  virtual Result<> rename(const std::string& from, const std::string& to) = 0;
  virtual Result<> remove(const std::string& path) = 0;
  // Makes the creation, renaming or removal of `path` survive a loss of power.
  virtual Result<> sync_directory_of(const std::string& path) = 0;
  // Succeeds if it is there already.
  virtual Result<> make_directory(const std::string& path) = 0;
  virtual Result<std::vector<std::string>> list(const std::string& directory) = 0;
  // Reserves a name, whether or not a file has it, for as long as the descriptor is open.
  virtual Result<Descriptor> lock(const std::string& path) = 0;
};

FileSystem& real_file_system();

std::string directory_of(const std::string& path);
Result<uint64_t> size_of_file(FileSystem& files, const std::string& path);
Result<std::string> read_whole_file(FileSystem& files, const std::string& path, size_t most_bytes);

}  // namespace baton::io
