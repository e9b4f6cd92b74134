#include "group/encoding.h"

#include <algorithm>
#include <utility>

#include "base/bytes.h"
#include "base/text.h"
#include "group/json.h"

namespace baton::group {
namespace {

constexpr uint64_t kFormat = 1;
constexpr size_t kLongestText = 256 * kKiB;
// No count, time or offset comes near it, and sums of such numbers cannot overflow.
constexpr int64_t kLargestNumber = int64_t{1} << 60;

// Each type lists its fields once, for both writing and reading.
void fields(auto& f, io::Endpoint& v) { f("host", v.host)("port", v.port); }
void fields(auto& f, MemberInfo& v) {
  f("id", v.id)("address", v.address)("discovery_port", v.discovery_port)("zone", v.zone);
}
void fields(auto& f, Roster& v) { f("acks", v.acks)("eligible", v.eligible); }
void fields(auto& f, Term& v) { f("epoch", v.epoch)("parent", v.parent)("start", v.start); }
void fields(auto& f, Position& v) { f("epoch", v.epoch)("offset", v.offset); }
void fields(auto& f, Event& v) {
  f("version", v.version)("time", v.time)("epoch", v.epoch);
  f("kind", v.kind)("member", v.member)("detail", v.detail);
}
void fields(auto& f, GroupPolicy& v) {
  f("failover_timeout", v.group_failover_timeout)("sync_replicas", v.group_sync_replicas);
  f("durability", v.group_durability)("auto_failover", v.group_auto_failover);
  f("max_failovers", v.group_max_failovers)("disk_failure_period", v.group_disk_failure_period);
}
void fields(auto& f, Record& v) {
  f("group_id", v.group_id)("name", v.name)("version", v.version)("epoch", v.epoch);
  f("electing", v.electing)("primary", v.primary)("incarnation", v.incarnation);
  f("roster", v.roster)("forced", v.forced)("members", v.members)("policy", v.policy);
  f("failover_count", v.failover_count)("origin", v.origin)("terms", v.terms);
  f("removed", v.removed)("events", v.events);
}
void fields(auto& f, Report::State& v) {
  f("version", v.version)("epoch", v.epoch)("leading", v.leading)("serving", v.serving);
  f("all_caught_up", v.all_caught_up)("lost_primary", v.lost_primary)("frozen", v.frozen);
  f("unbound", v.unbound)("intact", v.intact)("settled", v.settled)("unsound", v.unsound);
  f("has_data", v.has_data)("can_lead", v.can_lead)("disk_ok", v.disk_ok)("priority", v.priority);
}
void fields(auto& f, Report::Heartbeat& v) {
  f("sent_at", v.sent_at)("promise", v.promise)("heard", v.heard);
}
void fields(auto& f, Report& v) {
  f("group_id", v.group_id)("from", v.from)("to", v.to)("incarnation", v.incarnation);
  f("state", v.state)("position", v.position);
  f("heartbeat", v.heartbeat)("answer", v.answer)("record", v.record);
}
void fields(auto& f, NodeState& v) { f("member", v.member)("group_id", v.group_id); }

template <class T>
concept Optional = requires(T value) {
  value.has_value();
};
template <class T>
concept List = std::ranges::range<T> && !std::same_as<T, std::string>;

struct Writer {
  template <class T>
  static Json write(const T& value) {
    if constexpr (std::same_as<T, Durability>) {
      return value == Durability::kRequired ? "required" : "preferred";
    } else if constexpr (std::integral<T> || std::same_as<T, std::string>) {
      return value;
    } else if constexpr (Optional<T>) {
      return value ? write(*value) : Json();
    } else if constexpr (List<T>) {
      Json array = Json::array();
      for (const auto& item : value) array.push_back(write(item));
      return array;
    } else {
      Writer writer;
      fields(writer, const_cast<T&>(value));
      return std::move(writer.object);
    }
  }
  Writer& operator()(const char* name, const auto& value) {
    object[name] = write(value);
    return *this;
  }

  Json object;
};

struct Reader {
  // Returns whether `json` has the right type and range.
  template <class T>
  bool read(const Json& json, T& value) {
    if constexpr (std::same_as<T, Durability>) {
      value = json == "preferred" ? Durability::kPreferred : Durability::kRequired;
      return json == "preferred" || json == "required";
    } else if constexpr (std::same_as<T, bool> || std::same_as<T, std::string>) {
      if (json.type() != Json(value).type()) return false;
      json.get_to(value);
    } else if constexpr (std::integral<T>) {
      const int64_t number = json.is_number_unsigned() ? json.get<int64_t>() : -1;
      if (number < 0 || number > kLargestNumber || !std::in_range<T>(number)) return false;
      value = static_cast<T>(number);
    } else if constexpr (Optional<T>) {
      if (!json.is_null()) value = typename T::value_type{};
      return !value || read(json, *value);
    } else if constexpr (List<T>) {
      return json.is_array() && std::ranges::all_of(json, [&](const Json& element) {
               typename T::value_type item{};
               const bool good = read(element, item);
               value.insert(value.end(), std::move(item));
               return good;
             });
    } else {
      if (!json.is_object()) return false;
      Reader inner{.object = json, .bad_field = bad_field};
      fields(inner, value);
    }
    return true;
  }
  Reader& operator()(const char* name, auto& value) {
    const auto found = object.find(name);
    if ((found == object.end() || !read(*found, value)) && bad_field.empty()) bad_field = name;
    return *this;
  }

  const Json& object;
  std::string& bad_field;
};

bool is_id(std::string_view text) {
  return !text.empty() && text.size() <= 40 &&
         text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

bool is_well_formed(const MemberInfo& member) {
  return is_id(member.id) && is_one_word(member.address.host);
}

Result<> check(const Record& record) {
  if (!is_id(record.group_id) || record.group_id.size() != 40)
    return fail("its group id is malformed");
  if (record.version == 0 || record.terms.empty() || record.terms.back().epoch > record.epoch ||
      (!record.electing && record.terms.back().epoch != record.epoch)) {
    return fail("its epoch does not fit its terms");
  }
  if (record.members.size() > Record::kMostMembers ||
      record.roster.eligible.size() > 2 * Record::kMostMembers) {
    return fail("it has too many members");
  }
  for (const MemberInfo& member : record.members) {
    if (!is_well_formed(member) || record.find(member.id) != &member) {
      return fail("a member is malformed, or is listed twice");
    }
  }
  if (!std::ranges::all_of(record.removed, is_well_formed))
    return fail("a removed member is malformed");
  if (record.find(record.primary) == nullptr) return fail("its primary is not a member");
  const GroupPolicy& policy = record.policy;
  if (policy.group_failover_timeout < GroupPolicy::kShortestTimeout ||
      std::max(policy.group_failover_timeout, policy.group_disk_failure_period) > INT32_MAX) {
    return fail("a setting is out of range");
  }
  return {};
}

Result<> check(const Report& report) { return report.record ? check(*report.record) : Result<>(); }

Result<> check(const NodeState& state) {
  if (!is_id(state.member)) return fail("its member id is malformed");
  return {};
}

template <class T>
std::string to_text(const T& value) {
  Json json = Writer::write(value);
  json["format"] = kFormat;
  return print_json(json);
}

template <class T>
Result<T> from_text(std::string_view text) {
  if (text.size() > kLongestText) return fail("it is too long");
  const auto json = parse_json_object(text);
  if (!json) return json.failure();
  std::string bad_field;
  Reader reader{.object = *json, .bad_field = bad_field};
  uint64_t format = 0;
  reader("format", format);
  if (format > kFormat)
    return fail("it has format {}, and this version reads up to {}", format, kFormat);
  T value;
  fields(reader, value);
  if (!bad_field.empty()) return fail("its field '{}' is missing or malformed", bad_field);
  if (const auto checked = check(value); !checked) return checked.failure();
  return value;
}

}  // namespace

std::string encode(const Record& record) { return to_text(record); }
std::string encode(const Report& report) { return to_text(report); }
std::string encode(const NodeState& state) { return to_text(state); }

Result<Record> decode_record(std::string_view text) { return from_text<Record>(text); }
Result<Report> decode_report(std::string_view text) { return from_text<Report>(text); }
Result<NodeState> decode_node_state(std::string_view text) { return from_text<NodeState>(text); }

}  // namespace baton::group
