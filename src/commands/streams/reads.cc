#include <algorithm>
#include <vector>

#include "commands/streams/common.h"
#include "commands/streams/consumer_turn.h"

// The commands that read entries.
namespace baton::streams {
namespace {

// What ">" stands for. No entry can follow this id, so it has no use as a position.
constexpr StreamId kUndelivered = StreamId::max();

void xlen(Call& call) {
  const auto stream = call.db.find<Stream>(call.args.next());
  if (!call.bad_type(stream)) call.reply.integer(stream ? stream->size() : 0);
}

template <Order kOrder>
void xrange(Call& call) {
  Args& args = call.args;
  const auto key = args.next();
  const Request bounds = args.next(2);
  const size_t low = kOrder == Order::kOldestFirst ? 0 : 1;
  const StreamRange range{.low = to_range_start(args, bounds[low]),
                          .high = to_range_end(args, bounds[1 - low])};
  int64_t count = INT64_MAX;
  while (args.take("COUNT", 1)) count = args.integer();
  args.expect_end();
  if (call.bad_args()) return;
  const auto stream = call.db.find<Stream>(key);
  if (call.bad_type(stream)) return;
  if (!stream) return call.reply.array(0);
  if (count <= 0) return call.reply.null_array();
  write_entries(call.reply, *stream, range, static_cast<size_t>(count), kOrder);
}

struct ReadOptions {
  size_t count = SIZE_MAX;
  Micros timeout = 0;
  // 0 without BLOCK.
  size_t timeout_index = 0;
  bool has_group = false;
  std::string_view group;
  std::string_view consumer;
  bool no_ack = false;
  Request keys;
  Request ids;
};

ReadOptions read_options(Args& args, bool for_group) {
  const auto require_for_group = [&](std::string_view option) {
    if (for_group) return;
    args.fail(fmt::format(
        "ERR The {} option is only supported by XREADGROUP. You called XREAD instead.", option));
  };
  ReadOptions options;
  while (!args.failed() && !args.take("STREAMS", 1)) {
    if (args.take("BLOCK", 1)) {
      options.timeout_index = args.position();
      options.timeout = args.timeout_in_millis();
    } else if (args.take("COUNT", 1)) {
      const int64_t count = args.integer();
      options.count = count > 0 ? static_cast<size_t>(count) : SIZE_MAX;
    } else if (args.take("GROUP", 2)) {
      require_for_group("GROUP");
      options.has_group = true;
      options.group = args.next();
      options.consumer = args.next();
    } else if (args.take("NOACK")) {
      require_for_group("NOACK");
      options.no_ack = true;
    } else {
      args.fail(errors::kSyntax);
    }
  }
  if (args.failed()) return options;
  options.keys = args.next(args.remaining() / 2);
  options.ids = args.rest();
  if (options.ids.size() != options.keys.size()) {
    args.fail(
        "ERR Unbalanced XREAD list of streams: for each stream key an ID or '$' must be "
        "specified.");
  }
  if (for_group && !options.has_group) args.fail("ERR Missing GROUP option for XREADGROUP");
  return options;
}

// A search for the keyword would be misled by a group or a consumer named "streams", and ACL would
// then check the wrong keys.
void find_group_keys(Request request, KeyVisitor visit) {
  Args args(request, 1);
  const Request keys = read_options(args, /*for_group=*/true).keys;
  for (const std::string_view& key : keys) {
    visit(static_cast<size_t>(&key - request.data()), kReads);
  }
}

// The answer of XREAD and XREADGROUP: for each stream that has something, its key and an array.
class Answer {
 public:
  explicit Answer(Reply& reply) : reply_(reply), mark_(reply.mark()) {}

  void begin_stream(std::string_view key) {
    if (!reply_.resp3()) reply_.array(2);
    reply_.bulk(key);
    ++count_;
  }
  // Returns false, having written nothing, if no stream had anything.
  bool finish() {
    if (count_ == 0) return false;
    reply_.resp3() ? reply_.map_at(mark_, count_) : reply_.array_at(mark_, count_);
    return true;
  }

 private:
  Reply& reply_;
  Reply::Mark mark_;
  size_t count_ = 0;
};

// From the first entry after `id`, if there is one.
std::optional<StreamRange> range_after(const Stream& stream, StreamId id) {
  const auto next = id.next();
  if (!next || !stream.first({.low = *next})) return std::nullopt;
  return StreamRange{.low = *next};
}

Wait wait_for(const ReadOptions& options) {
  return {.keys = {options.keys.begin(), options.keys.end()},
          .type = ValueType::kStream,
          .wake_on_removal = options.has_group,
          .timeout = options.timeout,
          .timeout_index = options.timeout_index};
}

struct Source {
  const Stream* stream;
  StreamId after;
};

// The request with each id spelled out.
OwnedRequest with_ids(Request request, std::span<const Source> sources) {
  std::vector<StreamIdText> ids;
  ids.reserve(sources.size());
  for (const Source& source : sources) ids.emplace_back(source.after);
  std::vector<std::string_view> words(request.begin(), request.end());
  std::copy_backward(ids.begin(), ids.end(), words.end());
  return OwnedRequest(words);
}

void xread(Call& call) {
  const ReadOptions options = read_options(call.args, /*for_group=*/false);
  if (call.bad_args()) return;
  std::vector<Source> sources;
  for (size_t i = 0; i < options.keys.size(); ++i) {
    const auto stream = call.db.find<Stream>(options.keys[i]);
    if (call.bad_type(stream)) return;
    if (options.ids[i] == ">") {
      return call.reply.error(
          "ERR The > ID can be specified only when calling XREADGROUP using the GROUP <group> "
          "<consumer> option.");
    }
    const StreamId last = stream ? stream->history().last_id : StreamId::min();
    sources.push_back({.stream = stream ? &*stream : nullptr,
                       .after = options.ids[i] == "$" ? last : to_id(call.args, options.ids[i])});
    if (call.bad_args()) return;
  }

  Answer answer(call.reply);
  for (size_t i = 0; i < sources.size(); ++i) {
    const auto [stream, after] = sources[i];
    const auto range = stream == nullptr ? std::nullopt : range_after(*stream, after);
    if (!range) continue;
    answer.begin_stream(options.keys[i]);
    write_entries(call.reply, *stream, *range, options.count);
  }
  if (answer.finish()) return;
  if (options.timeout_index != 0) {
    Wait wait = wait_for(options);
    wait.retry = with_ids(call.args.all(), sources);
    if (call.caller.block(std::move(wait))) return;
  }
  call.reply.null_array();
}

void deliver_new(Call& call, ConsumerTurn& turn, StreamRange range, const ReadOptions& options) {
  const auto mark = call.reply.mark();
  size_t count = 0;
  turn.stream().visit(range, [&](const StreamEntry& entry) {
    write_entry(call.reply, entry);
    turn.move_group(turn.stream().advance(turn.group().position, entry.id()));
    if (!options.no_ack) turn.assign(entry.id(), {.time = call.keyspace.now(), .count = 1});
    return ++count < options.count;
  });
  turn.mark_active();
  call.reply.array_at(mark, count);
}

// The consumer's own pending entries. One that has since been deleted has no fields.
void deliver_again(Call& call, ConsumerTurn& turn, StreamId after, size_t most) {
  const auto mark = call.reply.mark();
  const auto& pending = turn.consumer().pending();
  size_t count = 0;
  for (auto id = pending.upper_bound(after); id != pending.end() && count < most; ++id, ++count) {
    if (const auto entry = turn.stream().find(*id)) {
      write_entry(call.reply, *entry);
      turn.assign(*id,
                  turn.group().pending().find(*id)->second.delivery.again(call.keyspace.now()));
    } else {
      call.reply.array(2);
      write_id(call.reply, *id);
      call.reply.null_array();
    }
  }
  call.reply.array_at(mark, count);
}

StreamId to_group_position(Args& args, std::string_view text) {
  if (text == "$") {
    args.fail(
        "ERR The $ ID is meaningless in the context of XREADGROUP: you want to read the history "
        "of this consumer by specifying a proper ID, or use the > ID to get new messages. The $ "
        "ID would just return an empty result set.");
  }
  return text == ">" ? kUndelivered : to_id(args, text);
}

void xreadgroup(Call& call) {
  const ReadOptions options = read_options(call.args, /*for_group=*/true);
  if (call.bad_args()) return;
  for (size_t i = 0; i < options.keys.size(); ++i) {
    if (!require_group(call, options.keys[i], options.group, " in XREADGROUP with GROUP option")) {
      return;
    }
    to_group_position(call.args, options.ids[i]);
    if (call.bad_args()) return;
  }

  Answer answer(call.reply);
  for (size_t i = 0; i < options.keys.size(); ++i) {
    ConsumerTurn turn(call, options.keys[i], options.group, options.consumer);
    // A consumer exists from its first attempt, whether or not that finds anything.
    turn.consumer();
    const StreamId after = to_group_position(call.args, options.ids[i]);
    if (after != kUndelivered) {
      answer.begin_stream(options.keys[i]);
      deliver_again(call, turn, after, options.count);
    } else if (const auto range =
                   range_after(turn.stream(), turn.group().position.last_delivered)) {
      answer.begin_stream(options.keys[i]);
      deliver_new(call, turn, *range, options);
    }
  }
  if (answer.finish()) return;
  if (options.timeout_index == 0 || !call.caller.block(wait_for(options))) call.reply.null_array();
}

constexpr KeySpec keys_after_streams(int8_t search_from) {
  return {.use = kReads, .start = search_from, .keyword = "STREAMS", .last = -1, .share = 2};
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"xlen", xlen, 2, kReadOnly | kFast, {key_at(1, kInspects)},
     "key", "Counts a stream's entries."},
    {"xrange", xrange<Order::kOldestFirst>, -4, kReadOnly, {key_at(1, kReads)},
     "key start end [COUNT count:int]", "Returns the entries between two ids, oldest first."},
    {"xrevrange", xrange<Order::kNewestFirst>, -4, kReadOnly, {key_at(1, kReads)},
     "key end start [COUNT count:int]", "Returns the entries between two ids, newest first."},
    {"xread", xread, -4, kReadOnly | kBlocking, {keys_after_streams(1)},
     "[COUNT count:int] [BLOCK milliseconds:int] STREAMS key... id...",
     "Returns the entries that follow an id in each stream, and may wait for some."},
    {"xreadgroup", xreadgroup, -7, kWrite | kBlocking, {keys_after_streams(4)},
     "GROUP group consumer [COUNT count:int] [BLOCK milliseconds:int] [NOACK] STREAMS key... id...",
     "Hands a consumer its group's next entries, or its own pending ones, and may wait for some.",
     find_group_keys},
});
// clang-format on

}  // namespace
}  // namespace baton::streams

namespace baton {
Family stream_read_commands() { return {"stream", category::kStream, streams::kCommands}; }
}  // namespace baton
