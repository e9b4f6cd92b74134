#include "integration/differential/data.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "support/client.h"
#include "support/failure.h"

namespace baton::test {
namespace {

constexpr int64_t kDatabases = 16;

Words command_to_read(const std::string& type, const std::string& key) {
  if (type == "string") return {"GET", key};
  if (type == "list") return {"LRANGE", key, "0", "-1"};
  if (type == "set") return {"SMEMBERS", key};
  if (type == "hash") return {"HGETALL", key};
  if (type == "zset") return {"ZRANGE", key, "0", "-1", "WITHSCORES"};
  if (type == "stream") return {"XINFO", "STREAM", key, "FULL", "COUNT", "0"};
  throw Failure(fmt::format("the key {} has the type {}", quote(key), type));
}

Response in_standard_form(const std::string& type, Response value) {
  if (value.is_error()) throw Failure(fmt::format("reading a {} gave {}", type, describe(value)));
  if (type == "set") return sorted(std::move(value));
  if (type == "hash") return sorted(std::move(value), 2);
  if (type != "stream") return value;
  // These tell of a server's own layout, or of when it last heard from a consumer.
  for (const char* field : {"radix-tree-keys", "radix-tree-nodes", "seen-time", "active-time"}) {
    value = without_field(std::move(value), field);
  }
  return value;
}

// Adds nothing if no field has one, which is always so on Redis 7.0.
void add_field_deadlines(Client& client, const std::string& key, Response& record) {
  const Response& pairs = record.items.back();
  Words fields;
  for (size_t i = 0; i < pairs.size(); i += 2) fields.push_back(pairs[i].text);
  const Response deadlines = client("HPEXPIRETIME", key, "FIELDS", fields.size(), fields);
  if (std::ranges::any_of(deadlines.items, [](const Response& each) { return each != -1; })) {
    record.items.push_back(deadlines);
  }
}

void read_database(Client& client, int64_t db, const Words& keys, Data& data) {
  client.must("SELECT", db);
  for (const std::string& key : keys) {
    client.queue("TYPE", key);
    client.queue("PEXPIRETIME", key);
  }
  for (const std::string& key : keys) {
    data[{db, key}] = {.type = Response::Type::kArray,
                       .items = {client.receive(), client.receive()}};
  }
  for (const std::string& key : keys) client.queue(command_to_read(data[{db, key}][0].text, key));
  for (const std::string& key : keys) {
    Response& record = data[{db, key}];
    record.items.push_back(in_standard_form(record[0].text, client.receive()));
  }
  for (const std::string& key : keys) {
    if (data[{db, key}][0] == "hash") add_field_deadlines(client, key, data[{db, key}]);
  }
}

}  // namespace

Data read_data(const Address& server) {
  Client client(server);
  for (int64_t db = 0; db < kDatabases; ++db) {
    client.queue("SELECT", db);
    client.queue("KEYS", "*");
  }
  std::vector<Words> keys;
  for (int64_t db = 0; db < kDatabases; ++db) {
    client.receive();
    keys.push_back(client.receive().texts());
  }
  Data data;
  for (int64_t db = 0; db < kDatabases; ++db) {
    if (!keys[db].empty()) read_database(client, db, keys[db], data);
  }
  return data;
}

std::vector<Difference> differences(const Data& ours, const Data& theirs, Comparison comparison) {
  std::vector<Difference> found;
  const auto add = [&](const Data::key_type& place, const Response& one, const Response& other) {
    found.push_back({.key = place.second,
                     .description = fmt::format("{} in database {} is\n  {}\nand not\n  {}",
                                                quote(place.second), place.first, describe(one),
                                                describe(other))});
  };
  for (const auto& [place, record] : ours) {
    const auto other = theirs.find(place);
    if (other == theirs.end()) {
      add(place, record, {});
    } else if (!comparison(record, other->second)) {
      add(place, record, other->second);
    }
  }
  for (const auto& [place, record] : theirs) {
    if (!ours.contains(place)) add(place, {}, record);
  }
  return found;
}

}  // namespace baton::test
