#include "group/rules/record.h"

#include <doctest/doctest.h>

#include "group/encoding.h"
#include "group/rules/member.h"

namespace baton::group {
namespace {

Record founded(char group_digit = '1') {
  Record record{.group_id = std::string(40, group_digit),
                .name = "orders",
                .version = 1,
                .epoch = 1,
                .members = {{"a", {"10.0.0.1", 6379}}, {"b", {"10.0.0.2", 6379}, 26379, "west"}},
                .origin = "a"};
  record.begin_term("a", 11, {});
  record.roster = {.acks = 1, .eligible = {"b"}};
  return record;
}

void promote(Record& record, Position from) {
  ++record.epoch;
  record.begin_term("b", 22, from);
}

std::string problem_with(std::string_view old, std::string_view replacement) {
  std::string text = encode(founded());
  const size_t at = text.find(old);
  REQUIRE(at != std::string::npos);
  const auto decoded = decode_record(text.replace(at, old.size(), replacement));
  return decoded ? "none" : decoded.message();
}

TEST_CASE("the failover quorum is the fewest that meet every lease quorum") {
  struct Row {
    size_t eligible, acks, lease, failover;
  };
  for (const Row& row : {Row{2, 1, 1, 2}, Row{4, 2, 2, 3}, Row{1, 1, 1, 1}, Row{1, 2, 1, 1},
                         Row{2, 0, 1, 2}, Row{3, 0, 2, 2}, Row{0, 1, 0, 1}}) {
    Roster roster{.acks = row.acks};
    while (roster.eligible.size() < row.eligible)
      roster.eligible.insert(std::to_string(roster.eligible.size()));
    CHECK(roster.lease_quorum() == row.lease);
    CHECK(roster.failover_quorum() == row.failover);
  }
}

TEST_CASE("a primary that never had a lease gives up a silent replica before a whole timeout") {
  Record record = founded();
  record.policy.group_durability = Durability::kPreferred;
  const Micros timeout = record.policy.group_failover_timeout * kMillisecond;
  Leader leader(record, kSecond);
  REQUIRE(leader.lease_end() == INT64_MIN);
  CHECK(leader.review_roster(record, kSecond + (timeout / 2)) == std::nullopt);
  CHECK(leader.review_roster(record, kSecond + (timeout / 10 * 8)) == Roster{.acks = 0});
}

TEST_CASE("a position ranks in a term once it has all that the term began with") {
  Record record = founded();
  promote(record, {1, 5});
  promote(record, {1, 10});
  CHECK(record.rank({3, 9}) == Position{1, 9});
  CHECK(record.rank({3, 11}) == Position{3, 11});
  // Its disk may still name the old stream, although it has acknowledged in the new one.
  CHECK(record.rank({1, 10}) == Position{3, 10});
  CHECK(record.rank({1, 10}) > record.rank({2, 7}));
  CHECK(record.rank({1, 12}) < record.rank({2, 7}));
  CHECK(record.rank({}) == Position{});
}

TEST_CASE("only the group's streams have a place in its history") {
  const Record record = founded();
  CHECK(position_in(record, stream_id(record, 26), 7) == Position{26, 7});
  CHECK(position_in(record, "a", 0) == Position{});
  CHECK_FALSE(position_in(record, "a", 1));
  CHECK_FALSE(position_in(record, "", 0));
  CHECK_FALSE(position_in(record, stream_id(founded('2'), 1), 7));
}

TEST_CASE("a record survives its encoding") {
  Record record = founded();
  record.members.push_back({"c", {"::1", 1}});
  record.remove("c");
  record.add_event(1234, "removed", "c", "\"quoted\"\n");
  record.policy.group_durability = Durability::kPreferred;
  const auto decoded = decode_record(encode(record));
  REQUIRE(decoded);
  CHECK(*decoded == record);
}

TEST_CASE("a damaged record is refused, with the reason") {
  const std::string text = encode(founded());
  for (size_t size = 0; size < text.rfind('}'); size += 7)
    CHECK_FALSE(decode_record(text.substr(0, size)));
  CHECK(problem_with("\"version\"", "\"virsion\"") ==
        "its field 'version' is missing or malformed");
  CHECK(problem_with("26379", "99999") == "its field 'discovery_port' is missing or malformed");
  CHECK(problem_with("3000", "-3000") == "its field 'failover_timeout' is missing or malformed");
  CHECK(problem_with("3000", "3") == "a setting is out of range");
  CHECK(problem_with("10.0.0.2", "two words") == "a member is malformed, or is listed twice");
  CHECK(problem_with("1111", "") == "its group id is malformed");

  Record record = founded();
  record.primary = "c";
  CHECK(decode_record(encode(record)).message() == "its primary is not a member");
  record.epoch = 2;
  CHECK(decode_record(encode(record)).message() == "its epoch does not fit its terms");
}

TEST_CASE("a newer format is refused, and an unknown field is not") {
  CHECK(problem_with("\"format\":1", "\"format\":2") ==
        "it has format 2, and this version reads up to 1");
  CHECK(problem_with("\"format\":1", "\"format\":1,\"novelty\":[]") == "none");
}

TEST_CASE("a member takes no record of another group, nor an older one") {
  Record latest = founded().successor();
  Member member({.group_name = "orders", .self = latest.members[1], .incarnation = 22}, 0);
  const auto status_after = [&](const Record& record, Micros now) {
    Local local{.now = now};
    local.role = member.step(local).role;
    member.step(local);
    member.on_store({.kind = StoreAnswer::Kind::kRecord, .record = record}, now);
    return std::string(name_of(member.status().store));
  };
  Record renamed = latest.successor();
  renamed.name = "carts";
  CHECK(status_after(latest, 0) == "ok");
  CHECK(status_after(founded('2').successor().successor(), kSecond) == "foreign");
  CHECK(status_after(renamed, 2 * kSecond) == "foreign");
  CHECK(status_after(founded(), 3 * kSecond) == "outdated");
  CHECK(*member.record() == latest);
}

TEST_CASE("a ticket survives its text") {
  const Ticket ticket{"1f", 3, "a", 11, "b", 22};
  CHECK(ticket.text() == "1:1f:3:a:11:b:22");
  CHECK(Ticket::parse(ticket.text()).value_or(Ticket{}).text() == ticket.text());
  CHECK_FALSE(Ticket::parse("2:1f:3:a:11:b:22"));
  CHECK_FALSE(Ticket::parse("1:1f:3:a:b:22"));
}

}  // namespace
}  // namespace baton::group
