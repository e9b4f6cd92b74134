#include "scripting/script_cache.h"

#include <algorithm>
#include <vector>

#include "base/text.h"
#include "io/sha.h"

namespace baton::scripting {

std::string digest_of(std::string_view source) { return to_hex(io::sha1(source)); }

Script* ScriptCache::find(std::string_view digest) {
  if (last_found_ != nullptr && last_found_->digest == digest) return last_found_;
  if (digest.size() != kDigestSize) return nullptr;
  std::array<char, kDigestSize> lower;
  std::ranges::transform(digest, lower.begin(), [](char c) { return to_lower(c); });
  const auto found = index_.find({lower.data(), lower.size()});
  return last_found_ = found == index_.end() ? nullptr : &*found->second;
}

Script& ScriptCache::add(Script script) {
  List& list = list_of(script.origin);
  const auto added = list.insert(list.end(), std::move(script));
  index_.emplace(added->digest, added);
  bytes_ += bytes_of(*added);
  return *added;
}

void ScriptCache::touch(Script& script, Origin origin) {
  List& list = list_of(origin);
  if (!list.empty() && &list.back() == &script) return;
  list.splice(list.end(), list_of(std::exchange(script.origin, origin)), index_.at(script.digest));
}

void ScriptCache::trim(size_t most_bytes, const Script* spared, bool spare_inherited) {
  for (List& list : lists_) {
    if (spare_inherited && &list == &list_of(Origin::kInherited)) continue;
    for (auto next = list.begin(); next != list.end() && bytes_ > most_bytes;) {
      next = &*next == spared ? std::next(next) : erase(next);
    }
  }
}

void ScriptCache::erase_if(FunctionRef<bool(const Script&)> doomed) {
  for (List& list : lists_) {
    for (auto next = list.begin(); next != list.end();) {
      next = doomed(*next) ? erase(next) : std::next(next);
    }
  }
}

void ScriptCache::for_each(FunctionRef<void(Script&)> visit) {
  std::vector<Script*> all;
  all.reserve(size());
  for (List& list : lists_) {
    for (Script& script : list) all.push_back(&script);
  }
  for (Script* script : all) visit(*script);
}

size_t ScriptCache::bytes_of(const Script& script) {
  constexpr size_t kBookkeeping = 256;
  return script.source.size() + kBookkeeping;
}

ScriptCache::List::iterator ScriptCache::erase(List::iterator script) {
  last_found_ = nullptr;
  bytes_ -= bytes_of(*script);
  index_.erase(script->digest);
  return list_of(script->origin).erase(script);
}

}  // namespace baton::scripting
