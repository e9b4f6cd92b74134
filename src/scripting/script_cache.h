#pragma once

#include <array>
#include <list>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>

#include "base/function_ref.h"
#include "base/hash.h"
#include "scripting/lua/vm.h"
#include "scripting/shebang.h"

namespace baton::scripting {

inline constexpr size_t kDigestSize = 40;
// SHA-1, in lower-case hexadecimal.
std::string digest_of(std::string_view source);

// How a script came to be cached. When room is needed, an earlier kind goes first.
enum class Origin : uint8_t {
  // By EVAL, whose sender has shown that it can send the source.
  kEvaluated,
  // From this node's primary.
  kInherited,
  // By SCRIPT LOAD, whose sender may not expect NOSCRIPT, as in the middle of a pipeline.
  kLoaded,
};

struct Script {
  std::string digest;
  std::string source;
  std::optional<Flags> flags;
  Origin origin = Origin::kEvaluated;
  // Empty until it is needed.
  Reference code;
  // See ScriptSharing: whether it has been in the replication stream, and sent to the primary.
  std::optional<uint64_t> shared_at;
  bool offered = false;
};

// Scripts by their digests, each kind in the order of its last use.
class ScriptCache : Pinned {
 public:
  // In either case. Null if there is none.
  Script* find(std::string_view digest);
  // It must not be there yet.
  Script& add(Script script);
  // Makes it the most recently used of `origin`.
  void touch(Script& script, Origin origin);
  // Evicts until the scripts fit in `most_bytes`, or only those that must stay are left.
  void trim(size_t most_bytes, const Script* spared, bool spare_inherited);
  void erase_if(FunctionRef<bool(const Script&)> doomed);
  // The least recently used of each kind comes first. The visitor may touch the script it is given,
  // to change its origin.
  void for_each(FunctionRef<void(Script&)> visit);

  size_t size() const { return index_.size(); }
  size_t bytes() const { return bytes_; }
  // What a script counts for.
  static size_t bytes_of(const Script& script);

 private:
  using List = std::list<Script>;

  List& list_of(Origin origin) { return lists_[static_cast<size_t>(origin)]; }
  List::iterator erase(List::iterator script);

  std::array<List, 3> lists_;
  std::unordered_map<std::string_view, List::iterator, StringHash> index_;
  // Each EVALSHA looks its script up twice: to be judged, and to run.
  Script* last_found_ = nullptr;
  size_t bytes_ = 0;
};

}  // namespace baton::scripting
