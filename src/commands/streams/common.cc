#include "commands/streams/common.h"

#include <algorithm>

namespace baton::streams {
namespace {

bool is_exclusive(std::string_view bound) { return bound.size() > 1 && bound.front() == '('; }

StreamId or_fail(Args& args, std::optional<StreamId> id, std::string_view error) {
  if (!id) args.fail(error);
  return id.value_or(StreamId{});
}

}  // namespace

StreamId to_id(Args& args, std::string_view text, uint64_t missing_seq) {
  return or_fail(args, parse_stream_id(text, missing_seq), kBadId);
}

StreamId to_id_or_extreme(Args& args, std::string_view text, uint64_t missing_seq) {
  if (text == "-") return StreamId::min();
  return text == "+" ? StreamId::max() : to_id(args, text, missing_seq);
}

StreamId to_range_start(Args& args, std::string_view text) {
  if (!is_exclusive(text)) return to_id_or_extreme(args, text);
  return or_fail(args, to_id(args, text.substr(1)).next(), "ERR invalid start ID for the interval");
}

StreamId to_range_end(Args& args, std::string_view text) {
  if (!is_exclusive(text)) return to_id_or_extreme(args, text, UINT64_MAX);
  return or_fail(args, to_id(args, text.substr(1), UINT64_MAX).previous(),
                 "ERR invalid end ID for the interval");
}

bool bad_ids(Call& call, Request ids) {
  for (const std::string_view id : ids) to_id(call.args, id);
  return call.bad_args();
}

std::optional<StreamTrim::References> take_references(Args& args) {
  if (args.take("KEEPREF")) return StreamTrim::References::kKeep;
  if (args.take("DELREF")) return StreamTrim::References::kDrop;
  if (args.take("ACKED")) return StreamTrim::References::kSpareEntry;
  return std::nullopt;
}

int64_t millis_since(const Call& call, UnixMs time) {
  return std::max<int64_t>(call.keyspace.now() - std::max<UnixMs>(time, 0), 0);
}

std::optional<FoundGroup> require_group(Call& call, std::string_view key, std::string_view group,
                                        std::string_view context) {
  const auto stream = call.db.find<Stream>(key);
  if (call.bad_type(stream)) return std::nullopt;
  if (const ConsumerGroup* found = stream ? stream->find_group(group) : nullptr) {
    return FoundGroup{.stream = &*stream, .group = found};
  }
  call.reply.error("NOGROUP No such key '{}' or consumer group '{}'{}", key, group, context);
  return std::nullopt;
}

void no_such_group(Call& call, std::string_view key, std::string_view group) {
  call.reply.error("NOGROUP No such consumer group '{}' for key name '{}'", group, key);
}

void bad_subcommand_syntax(Call& call) {
  call.reply.error("ERR unknown subcommand or wrong number of arguments for '{}'. Try {} HELP.",
                   call.args[1], to_upper(call.args[0]));
}

void write_id(Reply& reply, StreamId id) { reply.bulk(StreamIdText(id)); }

void write_entry(Reply& reply, const StreamEntry& entry) {
  reply.array(2);
  write_id(reply, entry.id());
  reply.array(2 * entry.field_count());
  entry.for_each_field([&](std::string_view name, std::string_view value) {
    reply.bulk(name);
    reply.bulk(value);
  });
}

void write_entries(Reply& reply, const Stream& stream, StreamRange range, size_t most,
                   Order order) {
  const auto mark = reply.mark();
  size_t count = 0;
  const auto write = [&](const StreamEntry& entry) {
    write_entry(reply, entry);
    return ++count < most;
  };
  order == Order::kOldestFirst ? stream.visit(range, write) : stream.visit_back(range, write);
  reply.array_at(mark, count);
}

}  // namespace baton::streams
