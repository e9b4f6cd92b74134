#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "base/function_ref.h"
#include "protocol/request.h"

namespace baton {

// What a command does with a key, in the terms of COMMAND INFO. ACL needs read permission for
// kAccess, and write permission for kUpdate, kInsert and kDelete.
using KeyUse = uint16_t;

namespace key_use {
inline constexpr KeyUse kRo = 1U << 0;
inline constexpr KeyUse kRw = 1U << 1;
inline constexpr KeyUse kOw = 1U << 2;
inline constexpr KeyUse kRm = 1U << 3;
inline constexpr KeyUse kAccess = 1U << 4;
inline constexpr KeyUse kUpdate = 1U << 5;
inline constexpr KeyUse kInsert = 1U << 6;
inline constexpr KeyUse kDelete = 1U << 7;
// A shard channel, which is declared as a key and is none.
inline constexpr KeyUse kNotKey = 1U << 8;
inline constexpr KeyUse kIncomplete = 1U << 9;
inline constexpr KeyUse kVariable = 1U << 10;
}  // namespace key_use

// The combinations that commands have, named by what they do.
inline constexpr KeyUse kInspects = key_use::kRo;
inline constexpr KeyUse kReads = key_use::kRo | key_use::kAccess;
inline constexpr KeyUse kInserts = key_use::kRw | key_use::kInsert;
inline constexpr KeyUse kUpdates = key_use::kRw | key_use::kUpdate;
inline constexpr KeyUse kDeletes = key_use::kRw | key_use::kDelete;
inline constexpr KeyUse kReadsAndUpdates = kUpdates | key_use::kAccess;
inline constexpr KeyUse kReadsAndDeletes = kDeletes | key_use::kAccess;
inline constexpr KeyUse kOverwrites = key_use::kOw | key_use::kUpdate;
inline constexpr KeyUse kCreates = key_use::kOw | key_use::kInsert;
inline constexpr KeyUse kRemoves = key_use::kRm | key_use::kDelete;

// Where one run of keys is in a request.
struct KeySpec {
  KeyUse use = 0;
  // The index at which the run starts. With a keyword, where the search for that starts (from the
  // end, if negative); the run then follows it. Zero if only the command's KeyFinder can tell.
  int8_t start = 0;
  std::string_view keyword;
  // The run starts with the number of keys.
  bool counted = false;
  // The last key, relative to the first, or to the request's end if negative.
  int8_t last = 0;
  int8_t step = 1;
  // If 2, only the first half of the run is keys.
  int8_t share = 0;
};

constexpr KeySpec key_at(int8_t index, KeyUse use) { return {.use = use, .start = index}; }
constexpr KeySpec keys_from(int8_t index, KeyUse use, int8_t last = -1, int8_t step = 1) {
  return {.use = use, .start = index, .last = last, .step = step};
}
constexpr KeySpec keys_counted_at(int8_t index, KeyUse use) {
  return {.use = use, .start = index, .counted = true};
}

using KeyVisitor = FunctionRef<void(size_t index, KeyUse use)>;
// For commands whose keys, or whose use of them, cannot be told without parsing their options.
using KeyFinder = void (*)(Request request, KeyVisitor visit);

// Returns false if the request does not have the shape that the spec describes.
bool visit_keys(const KeySpec& spec, Request request, KeyVisitor visit);

}  // namespace baton
