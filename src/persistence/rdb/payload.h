#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "base/result.h"
#include "persistence/rdb/codec.h"
#include "store/entry.h"

// The serialized form of one value, as DUMP gives and RESTORE takes: a type, the value, an RDB
// version and a checksum.
namespace baton::rdb {

std::string dump(const Entry& entry, bool compress);
// Leaves out the deadlines of fields, for which Redis and Valkey refuse each other's format.
std::string dump_for_any_server(const Entry& entry);
// Errors are in RESTORE's words.
Result<Entry::Owner> restore(std::string_view payload, std::string_view key, UnixMs deadline,
                             const StoreSettings& settings);

// The version and checksum alone, which FUNCTION DUMP uses too.
void seal(Buffer& payload, Version version);
// A reader of what comes before them, if they are sound.
std::optional<Reader> unseal(std::string_view payload);

}  // namespace baton::rdb
