// What a member of a group reads, a line each: records from the store, reports from its peers, its
// own state file, and tickets. Whatever is accepted goes to a running Member, for which each line,
// even a blank one, is a step in time.

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "base/text.h"
#include "fuzz/common/fuzz.h"
#include "fuzz/common/mutator.h"
#include "group/encoding.h"
#include "group/rules/member.h"
#include "group/ticket.h"

namespace baton::fuzz {
namespace {

using namespace group;

// Member "a", with a store that holds the last record that it was given.
class Node {
 public:
  void store(const Record& record) { stored_ = record; }

  void hear(const Report& report) {
    member_.on_report(report, local_.now);
    if (Leader* leader = member_.leader()) {
      leader->on_ack(report.from, report.incarnation,
                     std::min(report.position.offset, local_.offset));
    }
  }

  void step() {
    constexpr int kMostRoleChanges = 4;
    local_.now += member_.timeout() / 5;
    Output output = member_.step(local_);
    for (int changes = 0; output.role != local_.role; output = member_.step(local_)) {
      BATON_CHECK(++changes <= kMostRoleChanges);
      local_.role = output.role;
      if (output.role.kind != Role::Kind::kDetached) {
        local_.stream = stream_id(*member_.record(), output.role.epoch);
      }
    }
    if (!output.reports.empty()) last_report_ = output.reports.back();
    if (output.store) answer(*output.store);
  }

  void check_last_report() const {
    if (last_report_) require("peers can read a report", decode_report(encode(*last_report_)));
  }

 private:
  void answer(const StoreRequest& request) {
    if (request.swap && stored_ && request.swap->version == stored_->version + 1) {
      stored_ = request.swap;
      if (!has_run_out_of_numbers(*stored_)) {
        BATON_CHECK(require("peers can read a new record", decode_record(encode(*stored_))) ==
                    stored_);
      } else {
        stored_.reset();
      }
    }
    using enum StoreAnswer::Kind;
    member_.on_store({.kind = stored_ ? kRecord : kMissing, .record = stored_.value_or(Record{})},
                     local_.now);
  }

  // No group counts this far, and one that starts there cannot go on.
  static bool has_run_out_of_numbers(const Record& record) {
    return std::max({record.version, record.epoch, record.failover_count}) > uint64_t{1} << 60;
  }

  Local local_{.now = kSecond, .wall_time = 1'700'000'000'000, .offset = 100};
  Member member_{{.group_name = "orders",
                  .self = {.id = "a", .address = {.host = "10.0.0.1", .port = 6379}},
                  .incarnation = 1},
                 local_.now};
  std::optional<Record> stored_;
  std::optional<Report> last_report_;
};

template <class T>
std::optional<T> read(Result<T> (*decode)(std::string_view), std::string_view text) {
  auto value = decode(text);
  if (!value) return std::nullopt;
  const std::string written = encode(*value);
  require_same("what is written reads back", written,
               encode(require("it is read", decode(written))));
  return std::move(*value);
}

// The letter before the text says what it is.
bool read_line(Node& node, char kind, std::string_view text) {
  if (kind == 'R') {
    const auto record = read(decode_record, text);
    if (record) node.store(*record);
    return record.has_value();
  }
  if (kind == 'P') {
    const auto report = read(decode_report, text);
    if (report) node.hear(*report);
    return report.has_value();
  }
  if (kind == 'S') return read(decode_node_state, text).has_value();
  const auto ticket = Ticket::parse(text);
  if (!ticket) return false;
  require_same("a ticket reads back", ticket->text(),
               Ticket::parse(ticket->text()).value_or(Ticket{}).text());
  return true;
}

// Replaces a JSON scalar with another of its type.
void change_a_value(std::string& input, Dice& dice) {
  constexpr std::array kNumbers = {"0",   "1",   "2",     "3",          "33",
                                   "100", "200", "65535", "2147483647", "1152921504606846976"};
  constexpr std::array kStrings = {R"("")",  R"("a")",         R"("b")",    R"("c")",
                                   R"("d")", R"("preferred")", R"("x\r\n")"};
  const size_t before = input.find_first_of(":[", dice.below(1 + input.size()));
  if (before == std::string::npos) return;
  const size_t start = before + 1;
  const size_t size = input.find_first_of(",]}", start) - start;
  const char first = input[start];
  if (first == '"') input.replace(start, size, dice.pick(kStrings));
  if (first == 't' || first == 'f') input.replace(start, size, first == 't' ? "false" : "true");
  if (first >= '0' && first <= '9') input.replace(start, size, dice.pick(kNumbers));
}

}  // namespace

bool check_input(std::string_view input) {
  constexpr size_t kMostLines = 40;
  auto lines = split(input, '\n');
  lines.resize(std::min(lines.size(), kMostLines));
  Node node;
  bool accepted = true;
  for (const std::string_view line : lines) {
    if (!line.empty()) accepted &= read_line(node, line[0], line.substr(1));
    node.step();
  }
  node.check_last_report();
  return accepted;
}

}  // namespace baton::fuzz

extern "C" size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size, size_t most, unsigned seed) {
  return baton::fuzz::mutate(baton::fuzz::change_a_value, data, size, most, seed);
}
