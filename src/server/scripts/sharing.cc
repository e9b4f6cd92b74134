#include "server/scripts/sharing.h"

#include <algorithm>

namespace baton {

ScriptSharing::ScriptSharing(const Parts& parts, scripting::ScriptCache& cache)
    : parts_(parts), cache_(cache), catch_up_task_(parts.loop, [this] {
        if (parts_.node.is_primary()) catch_up();
      }) {
  parts.pauses.on_relax([this] { catch_up_task_.schedule(); });
  parts.node.link().on_up([this] { catch_up(); });
  parts.node.replicas().on_script_offer([this](std::string_view source) { receive_offer(source); });
  parts.node.listen([this](Node::Change change) {
    if (change == Node::Change::kPromoted) on_promoted();
  });
}

ScriptSharing::Script& ScriptSharing::add(Script script) {
  Script& added = cache_.add(std::move(script));
  trim(&added);
  return added;
}

void ScriptSharing::use(Script& script, Origin origin, const Client& client) {
  if (client.replays) return inherit(script);
  cache_.touch(script, script.origin == Origin::kInherited ? Origin::kInherited
                                                           : std::max(origin, script.origin));
  // Replicas do not see a script being used, so they are reminded before they would evict it.
  const bool is_fading = script.shared_at && parts_.node.is_primary() &&
                         shared_bytes_ - *script.shared_at > parts_.settings.script_cache_size / 2;
  if (!script.shared_at || is_fading) share(script, client.db);
}

void ScriptSharing::inherit(Script& script) {
  cache_.touch(script, parts_.node.is_primary() ? Origin::kEvaluated : Origin::kInherited);
  script.shared_at = shared_bytes_;
}

void ScriptSharing::share(Script& script, size_t db) {
  if (parts_.node.is_primary() && !parts_.pauses.writes_paused()) {
    parts_.log.add(db, std::array<std::string_view, 3>{"SCRIPT", "LOAD", script.source});
    if (!script.shared_at) shared_bytes_ += scripting::ScriptCache::bytes_of(script);
    script.shared_at = shared_bytes_;
    return;
  }
  any_unshared_ = true;
  if (!script.offered) script.offered = parts_.node.link().offer_script(script.source);
}

// For a new primary, the end of a pause, and a new link to a primary.
void ScriptSharing::catch_up() {
  if (!std::exchange(any_unshared_, false)) return;
  cache_.for_each([this](Script& script) {
    script.offered = false;
    if (!script.shared_at) share(script, 0);
    parts_.log.commit();
  });
}

void ScriptSharing::receive_offer(std::string_view source) {
  Script* script = find_or_add(std::string(source));
  if (script == nullptr) return;
  trim(script);
  if (!script->shared_at) share(*script, 0);
  parts_.log.commit();
}

void ScriptSharing::on_promoted() {
  stream_runs_scripts_ = false;
  release_inherited();
  catch_up_task_.schedule();
}

void ScriptSharing::release_inherited() {
  cache_.for_each([this](Script& script) {
    if (script.origin == Origin::kInherited) cache_.touch(script, Origin::kEvaluated);
  });
}

// It is compiled when it is first run. Null if its shebang is of a kind that is not known here.
ScriptSharing::Script* ScriptSharing::find_or_add(std::string source) {
  std::string digest = scripting::digest_of(source);
  if (Script* known = cache_.find(digest)) return known;
  const auto flags = scripting::declared_flags(source);
  if (!flags) return nullptr;
  return &cache_.add({.digest = std::move(digest), .source = std::move(source), .flags = *flags});
}

void ScriptSharing::flush(const Client& client) {
  const bool spare = owes_inherited() && !client.replays;
  cache_.erase_if(
      [&](const Script& script) { return !spare || script.origin != Origin::kInherited; });
}

void ScriptSharing::trim(const Script* spared) {
  cache_.trim(parts_.settings.script_cache_size, spared, owes_inherited());
}

std::vector<std::string> ScriptSharing::sources() const {
  std::vector<std::string> sources;
  cache_.for_each([&](const Script& script) { sources.push_back(script.source); });
  return sources;
}

// The stream that follows may name any of the snapshot's scripts, so none of those is evicted yet.
void ScriptSharing::install(std::vector<std::string> sources) {
  release_inherited();
  cache_.for_each([](Script& script) { script.shared_at.reset(); });
  any_unshared_ = true;
  for (std::string& source : sources) {
    if (Script* script = find_or_add(std::move(source))) inherit(*script);
  }
  cache_.trim(parts_.settings.script_cache_size, nullptr, true);
}

}  // namespace baton
