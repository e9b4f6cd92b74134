#include "fuzz/data/contents.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "base/numbers.h"
#include "fuzz/common/fuzz.h"
#include "persistence/rdb/encoder.h"
#include "persistence/rdb/loader.h"
#include "persistence/rdb/payload.h"
#include "store/types/hash.h"
#include "store/types/list.h"
#include "store/types/set.h"
#include "store/types/sorted_set.h"
#include "store/types/stream.h"

namespace baton::fuzz {
namespace {

// Each item is preceded by its length, so that no two lists give the same text.
class Text {
 public:
  Text& operator<<(std::string_view item) {
    text_.append(NumberText(item.size()).view()).append(":").append(item).append(" ");
    return *this;
  }
  Text& operator<<(std::integral auto number) { return *this << NumberText(number).view(); }
  Text& operator<<(StreamId id) { return *this << id.ms << id.seq; }
  std::string take() { return std::move(text_); }

 private:
  std::string text_;
};

void describe(Text& text, const List& list) {
  size_t count = 0;
  list.for_each([&](std::string_view item) { text << count++ << item; });
  BATON_CHECK(count == list.size());
}

void describe(Text& text, const Set& set) {
  std::set<std::string> members;
  set.for_each([&](std::string_view member) { BATON_CHECK(members.emplace(member).second); });
  BATON_CHECK(members.size() == set.size());
  for (const std::string& member : members) {
    BATON_CHECK(set.contains(member));
    text << member;
  }
}

void describe(Text& text, const SortedSet& set) {
  std::vector<std::pair<double, std::string>> members;
  set.for_each([&](std::string_view member, double score) { members.emplace_back(score, member); });
  BATON_CHECK(members.size() == set.size() && std::ranges::is_sorted(members));
  for (const auto& [score, member] : members) {
    BATON_CHECK(set.score(member) == score);
    // As in Redis, a packed set does not keep the sign of a zero.
    text << member << NumberText(score + 0.0).view();
  }
}

void describe(Text& text, const Hash& hash) {
  // Redis's format holds no later one.
  constexpr UnixMs kLastDeadline = (UnixMs{1} << 48) - 1;
  std::map<std::string, std::pair<std::string, UnixMs>> fields;
  hash.for_each([&](const Field& field) {
    BATON_CHECK(fields.try_emplace(std::string(field.name), field.value, field.deadline).second);
  });
  BATON_CHECK(fields.size() == hash.size());
  UnixMs first_deadline = kNever;
  for (const auto& [name, field] : fields) {
    const auto& [value, deadline] = field;
    BATON_CHECK(hash.find(name, Hash::kSeeAll));
    first_deadline = std::min(first_deadline, deadline);
    text << name << value << (deadline == kNever ? kNever : std::min(deadline, kLastDeadline));
  }
  BATON_CHECK(first_deadline == hash.first_field_deadline());
}

// When a consumer was last seen is not replicated.
void describe(Text& text, const ConsumerGroup& group) {
  text << group.position.last_delivered << group.position.entries_read.value_or(UINT64_MAX);
  for (const auto& [id, entry] : group.pending()) {
    BATON_CHECK(entry.owner->pending().contains(id));
    text << id << entry.owner->name() << entry.delivery.time << entry.delivery.count;
  }
  for (const auto& [name, consumer] : group.consumers()) text << name << consumer.pending().size();
}

void describe(Text& text, const Stream& stream) {
  std::vector<StreamId> ids;
  stream.visit({}, [&](const StreamEntry& entry) {
    BATON_CHECK(ids.empty() || ids.back() < entry.id());
    text << ids.emplace_back(entry.id());
    entry.for_each_field([&](auto name, auto value) { text << name << value; });
    return true;
  });
  BATON_CHECK(ids.size() == stream.size());
  stream.visit_back({}, [&](const StreamEntry& entry) {
    BATON_CHECK(!ids.empty() && ids.back() == entry.id());
    ids.pop_back();
    return true;
  });
  BATON_CHECK(ids.empty());
  const StreamHistory& history = stream.history();
  text << stream.first_id() << history.last_id << history.max_deleted_id << history.entries_added;
  for (const auto& [name, group] : stream.groups()) describe(text << name, group);
}

std::string describe(const Entry& entry) {
  Text text;
  text << entry.key() << type_name(entry.type()) << entry.deadline();
  const Value* value = entry.value();
  switch (entry.type()) {
    case ValueType::kString: return (text << entry.string()).take();
    case ValueType::kList: describe(text, *static_cast<const List*>(value)); break;
    case ValueType::kSet: describe(text, *static_cast<const Set*>(value)); break;
    case ValueType::kSortedSet: describe(text, *static_cast<const SortedSet*>(value)); break;
    case ValueType::kHash: describe(text, *static_cast<const Hash*>(value)); break;
    case ValueType::kStream: describe(text, *static_cast<const Stream*>(value)); break;
  }
  BATON_CHECK(value->size() > 0 || entry.type() == ValueType::kStream);
  return text.take();
}

std::string save(const Dataset& dataset, const rdb::Metadata& metadata, rdb::Family family) {
  const StoreSettings settings;
  const Usage usage(settings);
  rdb::Encoder encoder(dataset, metadata, {}, usage, family);
  for (Snapshot snapshot(dataset, encoder); snapshot.step();) {
  }
  encoder.finish();
  std::string file;
  encoder.drain([&](std::string_view bytes) { file += bytes; });
  return file;
}

}  // namespace

std::string describe(const Dataset& dataset) {
  std::string text;
  for (size_t db = 0; db < dataset.size(); ++db) {
    const Contents& contents = *dataset[db];
    std::set<std::string> lines;
    size_t expiring = 0;
    size_t with_expiring_fields = 0;
    contents.keys().for_each([&](const Entry& entry) {
      lines.insert(describe(entry));
      if (entry.deadline() != kNever) ++expiring;
      if (entry.value() != nullptr && entry.value()->first_field_deadline() != kNever) {
        ++with_expiring_fields;
      }
    });
    BATON_CHECK(lines.size() == contents.keys().size());
    BATON_CHECK(expiring == contents.expiring_keys().size());
    BATON_CHECK(with_expiring_fields == contents.keys_with_expiring_fields().size());
    for (const std::string& line : lines) text += fmt::format("db{} {}\n", db, line);
  }
  return text;
}

void check_round_trip(const Dataset& dataset, const rdb::Metadata& metadata) {
  const StoreSettings settings;
  const std::string expected = describe(dataset);
  const auto family = expected.size() % 2 == 0 ? rdb::Family::kRedis : rdb::Family::kValkey;
  const std::string file = save(dataset, metadata, family);
  rdb::Loader loader(settings, true);
  BATON_CHECK(require("a snapshot loads", loader.feed(file)) == file.size() && loader.done());
  const rdb::Loaded loaded = loader.take();
  require_same("a snapshot holds the data", expected, describe(loaded.dataset));
  BATON_CHECK(loaded.metadata.scripts == metadata.scripts);
  BATON_CHECK(loaded.metadata.libraries == metadata.libraries);
  BATON_CHECK(loaded.metadata.position.has_value() == metadata.position.has_value());

  for (const auto& contents : dataset) {
    contents->keys().for_each([&](const Entry& entry) {
      const auto copy =
          require("RESTORE takes what DUMP gave",
                  rdb::restore(rdb::dump(entry, true), entry.key(), entry.deadline(), settings));
      require_same("a payload holds the value", describe(entry), describe(*copy));
    });
  }
}

}  // namespace baton::fuzz
