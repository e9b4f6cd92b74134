#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace baton {

struct SavePoint {
  int64_t seconds = 0;
  uint64_t changes = 0;
};

// Each member is the directive of the same name.
struct PersistenceSettings {
  std::string dir = ".";
  std::string dbfilename = "dump.rdb";
  std::vector<SavePoint> save = {{3600, 1}, {300, 100}, {60, 10000}};
  bool stop_writes_on_bgsave_error = true;
  bool rdbcompression = true;
  bool rdbchecksum = true;
  bool appendonly = false;
};

}  // namespace baton
