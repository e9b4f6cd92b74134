#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "commands/key_spec.h"

namespace baton {

struct Call;

using CommandFlags = uint64_t;

inline constexpr CommandFlags kWrite = 1U << 0;
inline constexpr CommandFlags kReadOnly = 1U << 1;
// May need more memory, so it is refused above maxmemory.
inline constexpr CommandFlags kDenyOom = 1U << 2;
inline constexpr CommandFlags kGrows = kWrite | kDenyOom;
inline constexpr CommandFlags kAdmin = 1U << 3;
inline constexpr CommandFlags kPubSub = 1U << 4;
inline constexpr CommandFlags kNoScript = 1U << 5;
inline constexpr CommandFlags kBlocking = 1U << 6;
// Runs while data loads.
inline constexpr CommandFlags kLoading = 1U << 7;
// Runs on a replica that has lost its primary, whatever replica-serve-stale-data says.
inline constexpr CommandFlags kStale = 1U << 8;
inline constexpr CommandFlags kSkipMonitor = 1U << 9;
inline constexpr CommandFlags kSkipSlowlog = 1U << 10;
inline constexpr CommandFlags kFast = 1U << 11;
inline constexpr CommandFlags kNoAuth = 1U << 12;
inline constexpr CommandFlags kNoMandatoryKeys = 1U << 13;
inline constexpr CommandFlags kNoMulti = 1U << 14;
// Runs while a script is over its time.
inline constexpr CommandFlags kAllowBusy = 1U << 15;
// Not a write, but may add to the effect log, so a write pause holds it.
inline constexpr CommandFlags kMayReplicate = 1U << 16;
// Runs at once inside MULTI, instead of being queued.
inline constexpr CommandFlags kNotQueued = 1U << 17;
// Runs on a RESP2 connection that has subscriptions.
inline constexpr CommandFlags kWhileSubscribed = 1U << 18;
// Needs enable-debug-command.
inline constexpr CommandFlags kProtected = 1U << 19;
// In ACL's @dangerous without being kAdmin.
inline constexpr CommandFlags kDangerous = 1U << 20;
// Belongs on the primary, unless it only reads and the client has sent READONLY. The table gives
// this to every command that reads, writes or has keys.
inline constexpr CommandFlags kUsesData = 1U << 21;
// A replica that forwards sends it to the primary even after READONLY.
inline constexpr CommandFlags kForPrimary = 1U << 22;
// Runs even under CLIENT PAUSE ALL.
inline constexpr CommandFlags kNeverPaused = 1U << 23;

// ACL categories that no flag implies. A family gives one to all its commands.
namespace category {
inline constexpr CommandFlags kKeyspace = uint64_t{1} << 32;
inline constexpr CommandFlags kSet = uint64_t{1} << 33;
inline constexpr CommandFlags kSortedSet = uint64_t{1} << 34;
inline constexpr CommandFlags kList = uint64_t{1} << 35;
inline constexpr CommandFlags kHash = uint64_t{1} << 36;
inline constexpr CommandFlags kString = uint64_t{1} << 37;
inline constexpr CommandFlags kBitmap = uint64_t{1} << 38;
inline constexpr CommandFlags kHyperLogLog = uint64_t{1} << 39;
inline constexpr CommandFlags kGeo = uint64_t{1} << 40;
inline constexpr CommandFlags kStream = uint64_t{1} << 41;
inline constexpr CommandFlags kConnection = uint64_t{1} << 42;
inline constexpr CommandFlags kTransaction = uint64_t{1} << 43;
inline constexpr CommandFlags kScripting = uint64_t{1} << 44;
}  // namespace category

// The one declaration of a command. Dispatch, ACL, COMMAND, HELP and the manual follow from it.
struct CommandSpec {
  // In lower case. "object|encoding" is a subcommand; its parent and HELP are implied.
  std::string_view name;
  void (*handler)(Call& call);
  // The number of words, with the name. Negative means at least that many.
  int arity;
  CommandFlags flags;
  std::array<KeySpec, 3> keys;
  // The arguments: "key [NX|XX] [EX seconds:int] score:float member...". Capitals are literal,
  // [] is optional, () groups, | separates choices, and ... repeats what it follows. An argument
  // is a string unless it is marked :int, :float, :pattern, :time or :key, or is named "key".
  std::string_view syntax;
  std::string_view summary;
  KeyFinder find_keys = nullptr;
};

// The commands of one source file.
struct Family {
  // As COMMAND DOCS names it: "string", "sorted-set", "server".
  std::string_view group;
  CommandFlags shared_flags = 0;
  std::span<const CommandSpec> commands;
  // The component whose methods the handlers are, if any. They get it back as Call::owner.
  void* owner = nullptr;
};

}  // namespace baton
