#pragma once

#include <optional>

#include "persistence/rdb/reader.h"
#include "store/containers/listpack.h"

namespace baton::rdb {

// Each reads one string that holds a packed sequence, and checks all of it. They give nothing
// exactly when `in` is not ok afterwards.
std::optional<Listpack> read_listpack(Reader& in);
// The listpack's forerunner, in files of version 9 and older.
std::optional<Listpack> read_ziplist(Reader& in);

}  // namespace baton::rdb
