#include "ctl/loop/ledger.h"

#include <algorithm>

#include "base/check.h"
#include "group/json.h"
#include "io/file.h"
#include "io/text_file.h"

namespace baton::ctl {
namespace {

using group::Json;

constexpr int kFormat = 1;

std::string path_for(const Spec& spec) { return spec.data_dir + "/loop.json"; }

// Each type lists its fields once, for both writing and reading.
void fields(Entry& v, const auto& field) {
  field("name", v.name);
  field("host", v.address.host);
  field("port", v.address.port);
  field("dir", v.dir);
  field("revision", v.revision);
  field("proven", v.is_proven);
  field("stands_in_for", v.stands_in_for);
  field("leaving", v.is_leaving);
}

void fields(Recipe& v, const auto& field) {
  field("server", v.server);
  field("release", v.release);
  field("config", v.config);
  field("password", v.password);
  field("tls", v.uses_tls);
  field("discovery_offset", v.discovery_offset);
}

Json write(auto value) {
  Json json;
  fields(value, [&](const char* name, const auto& field) { json[name] = field; });
  return json;
}

void read(const Json& json, auto& value) {
  fields(value, [&](const char* name, auto& field) { json.at(name).get_to(field); });
}

// Throws if a field is missing, or of the wrong type.
Result<Ledger> decode(const Json& json, const Spec& spec) {
  if (json.at("format") != kFormat) return fail("it is of a newer format");
  const auto name = json.at("name").get<std::string>();
  const auto store = json.at("store").get<std::string>();
  if (name != spec.name || !is_same_store(store, spec.store.location)) {
    return fail("it is of the group {} in the store {}. Give each group its own data-dir", name,
                store);
  }
  if (json.at("driver") != spec.driver.has_value()) {
    return fail("[driver] cannot come or go while the group exists");
  }
  Ledger ledger{.members_ever = json.at("members_ever").get<uint64_t>()};
  for (const Json& member : json.at("members")) {
    Entry& entry = ledger.members.emplace_back();
    read(member, entry);
    read(json.at("recipes").at(entry.revision), ledger.recipes[entry.revision]);
  }
  return ledger;
}

}  // namespace

Result<Ledger> Ledger::load(const Spec& spec) {
  const std::string path = path_for(spec);
  if (!io::real_file_system().exists(path)) return Ledger{};
  const auto text = io::read_text_file(path, 64 * kMiB);
  const auto json = text ? group::parse_json_object(*text) : text.failure();
  try {
    auto ledger = json ? decode(*json, spec) : json.failure();
    if (!ledger) return fail("cannot use {}: {}", path, ledger.message());
    return ledger;
  } catch (const Json::exception& error) {
    return fail("cannot use {}: it is damaged: {}", path, error.what());
  }
}

Result<> Ledger::save(const Spec& spec) const {
  Json json = {{"format", kFormat},
               {"name", spec.name},
               {"store", spec.store.location},
               {"driver", spec.driver.has_value()},
               {"members_ever", members_ever},
               {"members", Json::array()}};
  for (const Entry& entry : members) {
    json["members"].push_back(write(entry));
    json["recipes"][entry.revision] = write(recipes.at(entry.revision));
  }
  return io::replace_text_file(path_for(spec), group::print_json(json) + "\n");
}

Entry& Ledger::operator[](const std::string& name) {
  const auto found = std::ranges::find(members, name, &Entry::name);
  BATON_CHECK(found != members.end());
  return *found;
}

}  // namespace baton::ctl
