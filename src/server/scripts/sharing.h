#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "config/settings.h"
#include "replication/node.h"
#include "scripting/script_cache.h"
#include "server/dispatch/pauses.h"

namespace baton {

// Keeps the script cache within its bound, and the same on every node that may become the primary.
//
// A primary shares a script by logging SCRIPT LOAD, or during a pause, once that has ended. A
// replica offers what its own clients have cached to its primary, which shares it in turn. That is
// also how a script cached during a handoff reaches the new primary.
//
// Each node evicts for itself. That cannot change data, because Baton logs a script's effects and
// never its digest. Redis 6 may log EVALSHA, so a replica that has seen a script run in its stream
// keeps all that it inherits.
class ScriptSharing : Pinned {
 public:
  using Origin = scripting::Origin;
  using Script = scripting::Script;

  struct Parts {
    io::Loop& loop;
    const Settings& settings;
    Node& node;
    EffectLog& log;
    Pauses& pauses;
  };

  ScriptSharing(const Parts& parts, scripting::ScriptCache& cache);

  // Caches a script that is not there yet. Follow with use().
  Script& add(Script script);
  // Call within the command that uses it.
  void use(Script& script, Origin origin, const Client& client);
  void note_script_in_stream() { stream_runs_scripts_ = true; }
  void flush(const Client& client);
  void trim(const Script* spared = nullptr);

  std::vector<std::string> sources() const;
  // Adds a snapshot's scripts. Any others have yet to be shared in the history that it starts.
  void install(std::vector<std::string> sources);

 private:
  Script* find_or_add(std::string source);
  void inherit(Script& script);
  void share(Script& script, size_t db);
  void receive_offer(std::string_view source);
  void catch_up();
  void on_promoted();
  void release_inherited();
  bool owes_inherited() const { return stream_runs_scripts_ && !parts_.node.is_primary(); }

  Parts parts_;
  scripting::ScriptCache& cache_;
  io::Task catch_up_task_;
  // The bytes of all scripts at their first sharing: a clock by which a replica's cache turns over.
  uint64_t shared_bytes_ = 0;
  bool any_unshared_ = false;
  bool stream_runs_scripts_ = false;
};

}  // namespace baton
