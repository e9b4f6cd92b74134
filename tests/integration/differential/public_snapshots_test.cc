// Loads snapshots that many versions of Redis and Valkey wrote, and compares them with the JSON
// that comes with them. They are the test files of github.com/HDT3213/rdb, and are looked for in
// ../shared/rdb/public, beside the source tree.

#include <algorithm>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>

#include "base/text.h"
#include "integration/differential/data.h"
#include "support/test.h"

namespace baton::test {
namespace {

using nlohmann::json;

std::string folder() { return source_file("../shared/rdb/public"); }

json object_of(const Response& pairs) {
  json object = json::object();
  for (size_t i = 0; i < pairs.size(); i += 2) object[pairs[i].text] = pairs[i + 1].text;
  return object;
}

// Each pair of functions below brings what was loaded, and what the JSON states, to one form.

json loaded_group(const Response& group) {
  json result = {{"lastId", group.field("last-delivered-id").text}};
  for (const Response& entry : group.field("pending").items) {
    result["pending"][entry[0].text] = {entry[2].integer(), entry[3].integer()};
  }
  for (const Response& consumer : group.field("consumers").items) {
    json& ids = result["consumers"][consumer.field("name").text];
    for (const Response& entry : consumer.field("pending").items) ids.push_back(entry[0].text);
  }
  return result;
}

json stated_group(const json& group) {
  json result = {{"lastId", group.at("lastId")}};
  for (const json& entry : group.value("pending", json())) {
    result["pending"][entry.at("id")] = {entry.at("deliveryTime"), entry.at("deliveryCount")};
  }
  for (const json& consumer : group.value("consumers", json())) {
    result["consumers"][consumer.at("name")] = consumer.value("pending", json());
  }
  return result;
}

json loaded_stream(const Response& stream) {
  json result = {{"lastId", stream.field("last-generated-id").text}};
  for (const Response& entry : stream.field("entries").items) {
    result["entries"].push_back({entry[0].text, object_of(entry[1])});
  }
  for (const Response& group : stream.field("groups").items) {
    result["groups"][group.field("name").text] = loaded_group(group);
  }
  return result;
}

json stated_stream(const json& stream) {
  json result = {{"lastId", stream.at("lastId")}};
  for (const json& node : stream.at("entries")) {
    for (const json& entry : node.at("msgs")) {
      if (!entry.at("deleted")) result["entries"].push_back({entry.at("id"), entry.at("fields")});
    }
  }
  for (const json& group : stream.value("groups", json())) {
    result["groups"][group.at("name")] = stated_group(group);
  }
  return result;
}

json loaded_value(const Response& record) {
  const std::string& type = record[0].text;
  const Response& value = record[2];
  if (type == "string") return value.text;
  if (type == "list" || type == "set") return value.texts();
  if (type == "stream") return loaded_stream(value);
  json result;
  for (size_t i = 0; i < value.size(); i += 2) {
    const std::string& text = value[i + 1].text;
    const int64_t deadline = record.size() > 3 ? record[3][i / 2].integer() : 0;
    result[value[i].text] =
        type == "zset" ? json(std::stod(text)) : json{text, std::max<int64_t>(deadline, 0)};
  }
  return result;
}

json stated_value(const json& key) {
  const std::string type = key.at("type");
  if (type == "string") return key.at("value");
  if (type == "list") return key.at("values");
  if (type == "set") return key.at("members").get<std::multiset<std::string>>();
  if (type == "stream") return stated_stream(key);
  json result;
  if (type == "zset") {
    for (const json& entry : key.at("entries")) result[entry.at("member")] = entry.at("score");
    return result;
  }
  const json deadlines = key.value("expire", json::object());
  for (const auto& [field, value] : key.at("hash").items()) {
    result[field] = {value, deadlines.value(field, int64_t{0})};
  }
  return result;
}

void check_contents(const Data& data, const json& keys) {
  size_t stated = 0;
  for (const json& key : keys) {
    // Every deadline of a key in these files has passed.
    if (key.at("type") == "aux" || key.at("type") == "functions" || key.contains("expiration")) {
      continue;
    }
    ++stated;
    const std::string name = key.at("key");
    CAPTURE(name);
    const auto found = data.find({key.at("db"), name});
    REQUIRE(found != data.end());
    CHECK(found->second[0] == key.at("type").get<std::string>());
    CHECK(found->second[1] == -1);
    // The JSON has U+FFFD for bytes that are not UTF-8.
    const std::string loaded =
        loaded_value(found->second).dump(-1, ' ', false, json::error_handler_t::replace);
    const json changes = json::diff(stated_value(key), json::parse(loaded));
    CHECK_MESSAGE(changes.empty(), changes.dump().substr(0, 1000));
  }
  CHECK(data.size() == stated);
}

TEST_CASE("public snapshots: each loads with the contents that its JSON gives") {
  if (!file_exists(folder())) {
    MESSAGE("SKIPPED: there is no folder ", folder());
    return;
  }
  int described = 0;
  for (const auto& file : std::filesystem::directory_iterator(folder())) {
    std::filesystem::path path = file.path();
    if (path.extension() != ".rdb") continue;
    const std::string name = path.filename();
    CAPTURE(name);
    const TempDir dir;
    std::filesystem::create_symlink(path, dir / "dump.rdb");
    Server server({"dir " + quote(dir.path())});
    if (path.replace_extension(".json"); file_exists(path)) {
      check_contents(read_data(server), json::parse(read_file(path)));
      ++described;
    } else {
      CHECK(server.info_number("rdb_last_load_keys_loaded") > 0);
    }
  }
  CHECK(described > 0);
}

}  // namespace
}  // namespace baton::test
