#include <algorithm>
#include <vector>

#include "commands/streams/common.h"
#include "commands/streams/consumer_turn.h"

// The commands that work on a group's pending entries.
namespace baton::streams {
namespace {

void xack(Call& call) {
  const auto key = call.args.next();
  const auto name = call.args.next();
  const Request ids = call.args.rest();
  const auto stream = call.db.find<Stream>(key);
  if (call.bad_type(stream)) return;
  if (!stream || stream->find_group(name) == nullptr) return call.reply.integer(0);
  if (bad_ids(call, ids)) return;
  auto edit = call.db.edit<Stream>(key);
  ConsumerGroup& group = edit.mutate().group(name);
  size_t acknowledged = 0;
  for (const std::string_view id : ids) {
    if (group.acknowledge(to_id(call.args, id))) ++acknowledged;
  }
  acknowledged > 0 ? edit.bookkeeping_only() : edit.unchanged();
  call.reply.integer(acknowledged);
}

void write_pending_summary(Reply& reply, const ConsumerGroup& group) {
  reply.array(4);
  reply.integer(group.pending().size());
  if (group.pending().empty()) {
    reply.null();
    reply.null();
    return reply.null_array();
  }
  write_id(reply, group.pending().begin()->first);
  write_id(reply, group.pending().rbegin()->first);
  const auto mark = reply.mark();
  size_t count = 0;
  for (const auto& [name, consumer] : group.consumers()) {
    if (consumer.pending().empty()) continue;
    reply.array(2);
    reply.bulk(name);
    reply.bulk(NumberText(consumer.pending().size()));
    ++count;
  }
  reply.array_at(mark, count);
}

struct PendingQuery {
  int64_t min_idle = 0;
  StreamRange range;
  int64_t count = 0;
  std::optional<std::string_view> consumer;
};

PendingQuery read_pending_query(Args& args) {
  PendingQuery query;
  if (args.remaining() < 3 || args.remaining() > 6) args.fail(errors::kSyntax);
  if (args.take("IDLE")) query.min_idle = args.integer();
  const auto start = args.next();
  const auto end = args.next();
  query.count = args.integer();
  query.range = {.low = to_range_start(args, start), .high = to_range_end(args, end)};
  if (args.more()) query.consumer = args.next();
  return query;
}

void write_pending_entries(Call& call, const ConsumerGroup& group, const PendingQuery& query) {
  const auto mark = call.reply.mark();
  int64_t count = 0;
  // Returns whether to go on.
  const auto offer = [&](StreamId id, const PendingEntry& entry) {
    if (count >= query.count || id > query.range.high) return false;
    const int64_t idle = millis_since(call, entry.delivery.time);
    if (idle < query.min_idle) return true;
    call.reply.array(4);
    write_id(call.reply, id);
    call.reply.bulk(entry.owner->name());
    call.reply.integer(idle);
    call.reply.integer(entry.delivery.count);
    ++count;
    return true;
  };
  const auto& all = group.pending();
  if (!query.consumer) {
    auto entry = all.lower_bound(query.range.low);
    while (entry != all.end() && offer(entry->first, entry->second)) ++entry;
  } else if (const Consumer* consumer = group.find_consumer(*query.consumer)) {
    auto id = consumer->pending().lower_bound(query.range.low);
    while (id != consumer->pending().end() && offer(*id, all.find(*id)->second)) ++id;
  }
  call.reply.array_at(mark, static_cast<size_t>(count));
}

void xpending(Call& call) {
  const auto key = call.args.next();
  const auto name = call.args.next();
  const auto query = call.args.more() ? std::optional(read_pending_query(call.args)) : std::nullopt;
  if (call.bad_args()) return;
  const auto found = require_group(call, key, name);
  if (!found) return;
  query ? write_pending_entries(call, *found->group, *query)
        : write_pending_summary(call.reply, *found->group);
}

struct ClaimOptions {
  int64_t min_idle = 0;
  UnixMs time = 0;
  // Negative, to count this delivery as one more.
  int64_t retry_count = -1;
  bool force = false;
  bool just_id = false;
  StreamId last_id;
};

enum class Claim : uint8_t { kTaken, kLeft, kDeleted };

// Writes the entry to the reply if it takes it.
Claim claim(Call& call, ConsumerTurn& turn, StreamId id, const ClaimOptions& options) {
  const auto pending = turn.group().pending().find(id);
  const bool is_pending = pending != turn.group().pending().end();
  if (!is_pending && !options.force) return Claim::kLeft;
  const auto entry = turn.stream().find(id);
  if (!entry) {
    if (is_pending) turn.forget(id);
    return Claim::kDeleted;
  }
  if (is_pending && millis_since(call, pending->second.delivery.time) < options.min_idle) {
    return Claim::kLeft;
  }
  const Delivery before = is_pending ? pending->second.delivery : Delivery{.count = 1};
  Delivery delivery = before.again(options.time);
  if (options.just_id) delivery.count = before.count;
  if (options.retry_count >= 0) delivery.count = static_cast<uint64_t>(options.retry_count);
  turn.assign(id, delivery);
  turn.mark_active();
  options.just_id ? write_id(call.reply, id) : write_entry(call.reply, *entry);
  return Claim::kTaken;
}

void read_claim_options(Call& call, ClaimOptions& options) {
  Args& args = call.args;
  const UnixMs now = call.keyspace.now();
  options.time = now;
  while (args.more()) {
    if (args.take("FORCE")) {
      options.force = true;
    } else if (args.take("JUSTID")) {
      options.just_id = true;
    } else if (args.take("IDLE", 1)) {
      options.time =
          now - std::max<int64_t>(args.integer("ERR Invalid IDLE option argument for XCLAIM"), 0);
    } else if (args.take("TIME", 1)) {
      options.time = args.integer("ERR Invalid TIME option argument for XCLAIM");
    } else if (args.take("RETRYCOUNT", 1)) {
      options.retry_count = args.integer("ERR Invalid RETRYCOUNT option argument for XCLAIM");
    } else if (args.take("LASTID", 1)) {
      options.last_id = to_id(args, args.next());
    } else {
      args.fail(fmt::format("ERR Unrecognized XCLAIM option '{}'", args.peek()));
    }
  }
  // A primary's time is kept as it is, even if its clock is ahead of ours.
  if (options.time < 0 || (options.time > now && !is_replayed(call))) options.time = now;
}

void xclaim(Call& call) {
  Args& args = call.args;
  const auto key = args.next();
  const auto group = args.next();
  const auto consumer = args.next();
  if (!require_group(call, key, group)) return;
  ClaimOptions options{.min_idle = args.integer("ERR Invalid min-idle-time argument for XCLAIM")};
  const size_t first_id = args.position();
  while (args.more() && parse_stream_id(args.peek())) args.next();
  const Request ids = args.all().subspan(first_id, args.position() - first_id);
  read_claim_options(call, options);
  if (call.bad_args()) return;

  ConsumerTurn turn(call, key, group, consumer);
  if (const GroupPosition at = turn.group().position; options.last_id > at.last_delivered) {
    turn.move_group({.last_delivered = options.last_id, .entries_read = at.entries_read});
  }
  const auto mark = call.reply.mark();
  size_t count = 0;
  for (const std::string_view id : ids) {
    if (claim(call, turn, to_id(args, id), options) == Claim::kTaken) ++count;
  }
  call.reply.array_at(mark, count);
}

// XAUTOCLAIM's reply: where to go on from, what it claimed, and what it found deleted.
void claim_from(Call& call, ConsumerTurn& turn, StreamId start, size_t most,
                const ClaimOptions& options) {
  constexpr size_t kLooksPerClaim = 10;
  const auto mark = call.reply.mark();
  const auto& pending = turn.group().pending();
  auto next = pending.lower_bound(start);
  size_t taken = 0;
  std::vector<StreamIdText> deleted;
  for (size_t looks = kLooksPerClaim * most;
       looks > 0 && next != pending.end() && taken + deleted.size() < most; --looks) {
    const StreamId id = next->first;
    const Claim outcome = claim(call, turn, id, options);
    if (outcome == Claim::kTaken) ++taken;
    if (outcome == Claim::kDeleted) deleted.emplace_back(id);
    next = pending.upper_bound(id);
  }
  // The cursor comes first and is known last.
  const std::string claimed(call.reply.since(mark));
  call.reply.rewind(mark);
  call.reply.array(3);
  write_id(call.reply, next == pending.end() ? StreamId::min() : next->first);
  call.reply.array(taken);
  call.reply.raw(claimed);
  call.reply.bulks(deleted);
}

void xautoclaim(Call& call) {
  Args& args = call.args;
  const auto key = args.next();
  const auto group = args.next();
  const auto consumer = args.next();
  ClaimOptions options{
      .min_idle = args.integer("ERR Invalid min-idle-time argument for XAUTOCLAIM"),
      .time = call.keyspace.now()};
  const StreamId start = to_range_start(args, args.next());
  int64_t count = 100;
  while (args.more()) {
    if (args.take("COUNT", 1)) {
      count = args.integer(1, INT64_MAX / 16, "ERR COUNT must be > 0");
    } else if (args.take("JUSTID")) {
      options.just_id = true;
    } else {
      args.fail(errors::kSyntax);
    }
  }
  if (call.bad_args() || !require_group(call, key, group)) return;
  ConsumerTurn turn(call, key, group, consumer);
  claim_from(call, turn, start, static_cast<size_t>(count), options);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"xack", xack, -4, kWrite | kFast, {key_at(1, kUpdates)},
     "key group id...", "Marks entries as processed, so that they are no longer pending."},
    {"xpending", xpending, -3, kReadOnly, {key_at(1, kReads)},
     "key group [[IDLE min-idle-time:int] start end count:int [consumer]]",
     "Sums up or lists a group's pending entries."},
    {"xclaim", xclaim, -6, kWrite | kFast, {key_at(1, kUpdates)},
     "key group consumer min-idle-time:int id... [IDLE milliseconds:int] "
     "[TIME unix-time-milliseconds:time] [RETRYCOUNT count:int] [FORCE] [JUSTID] [LASTID id]",
     "Gives pending entries to a consumer, if they have been idle long enough."},
    {"xautoclaim", xautoclaim, -6, kWrite | kFast, {key_at(1, kDeletes)},
     "key group consumer min-idle-time:int start [COUNT count:int] [JUSTID]",
     "Scans a group's pending entries, and gives the idle ones to a consumer."},
});
// clang-format on

}  // namespace
}  // namespace baton::streams

namespace baton {
Family stream_pending_commands() { return {"stream", category::kStream, streams::kCommands}; }
}  // namespace baton
