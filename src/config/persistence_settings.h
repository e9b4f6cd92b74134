#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "base/bytes.h"

namespace baton {

struct SavePoint {
  int64_t seconds = 0;
  uint64_t changes = 0;
};

enum class Fsync : uint8_t { kAlways, kEverySecond, kNo };

// Each member is the directive of the same name.
struct PersistenceSettings {
  std::string dir = ".";
  std::string dbfilename = "dump.rdb";
  std::vector<SavePoint> save = {{3600, 1}, {300, 100}, {60, 10000}};
  bool stop_writes_on_bgsave_error = true;
  bool rdbcompression = true;
  bool rdbchecksum = true;

  bool appendonly = false;
  std::string appendfilename = "appendonly.aof";
  std::string appenddirname = "appendonlydir";
  Fsync appendfsync = Fsync::kEverySecond;
  bool aof_load_truncated = true;
  int auto_aof_rewrite_percentage = 100;
  size_t auto_aof_rewrite_min_size = 64 * kMiB;
};

}  // namespace baton
