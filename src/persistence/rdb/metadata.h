#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "store/contents.h"

namespace baton::rdb {

// The point in a replication stream at which data stands.
struct StreamPosition {
  std::string id;
  int64_t offset = 0;
  // The database that the stream has selected there.
  size_t db = 0;
};

// What a snapshot holds beside keys.
struct Metadata {
  std::optional<StreamPosition> position;
  // The source of function libraries, and of cached scripts.
  std::vector<std::string> libraries;
  std::vector<std::string> scripts;
};

struct Loaded {
  Dataset dataset;
  Metadata metadata;
};

}  // namespace baton::rdb
