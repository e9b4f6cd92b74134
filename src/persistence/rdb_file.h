#pragma once

#include <memory>
#include <string>

#include "base/buffer.h"
#include "io/file.h"
#include "persistence/rdb/loader.h"

namespace baton {

// Loads a snapshot file a step at a time, so that the loop can answer -LOADING in between.
class RdbFileLoad {
 public:
  static Result<std::unique_ptr<RdbFileLoad>> open(io::FileSystem& files, const std::string& path,
                                                   const StoreSettings& settings, bool check_crc);
  RdbFileLoad(std::unique_ptr<io::File> file, std::string path, uint64_t size, rdb::Loader loader)
      : file_(std::move(file)), path_(std::move(path)), size_(size), loader_(std::move(loader)) {}

  // Returns whether the load is complete. Errors name the file, the place and the cause.
  Result<bool> step();
  // All the remaining steps.
  Result<rdb::Loaded> finish();

  uint64_t size() const { return size_; }
  const rdb::Loader& loader() const { return loader_; }

 private:
  std::unique_ptr<io::File> file_;
  std::string path_;
  uint64_t size_;
  rdb::Loader loader_;
  Buffer input_;
};

}  // namespace baton
