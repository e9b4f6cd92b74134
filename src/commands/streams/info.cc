#include <algorithm>

#include "commands/streams/common.h"
#include "protocol/fields.h"

// XINFO.
namespace baton::streams {
namespace {

// Null, with the error replied, unless the key is a stream.
const Stream* existing_stream(Call& call) {
  const auto stream = call.db.find<Stream>(call.args.next());
  if (stream) return &*stream;
  if (!call.bad_type(stream)) call.reply.error(errors::kNoSuchKey);
  return nullptr;
}

// Writes three fields.
void write_progress(Reply& reply, const Stream& stream, const GroupPosition& position) {
  write_field(reply, "last-delivered-id", StreamIdText(position.last_delivered));
  write_field(reply, "entries-read", position.entries_read);
  write_field(reply, "lag", stream.lag(position));
}

// Writes two fields: how many are pending, and the first `most` of them.
template <class List>
void write_pending(Reply& reply, const List& list, size_t most, const auto& write_one) {
  const size_t count = std::min<size_t>(list.size(), most);
  write_field(reply, "pel-count", list.size());
  reply.bulk("pending");
  reply.array(count);
  std::for_each_n(list.begin(), count, write_one);
}

void write_full_consumer(Reply& reply, const ConsumerGroup& group, const Consumer& consumer,
                         size_t most) {
  reply.map(5);
  write_field(reply, "name", consumer.name());
  write_field(reply, "seen-time", consumer.seen_at);
  write_field(reply, "active-time", consumer.active_at);
  write_pending(reply, consumer.pending(), most, [&](StreamId id) {
    const Delivery delivery = group.pending().find(id)->second.delivery;
    reply.array(3);
    write_id(reply, id);
    reply.integer(delivery.time);
    reply.integer(delivery.count);
  });
}

void write_full_groups(Reply& reply, const Stream& stream, size_t most) {
  reply.array(stream.groups().size());
  for (const auto& [name, group] : stream.groups()) {
    reply.map(7);
    write_field(reply, "name", name);
    write_progress(reply, stream, group.position);
    write_pending(reply, group.pending(), most, [&](const auto& pending) {
      const auto& [id, entry] = pending;
      reply.array(4);
      write_id(reply, id);
      reply.bulk(entry.owner->name());
      reply.integer(entry.delivery.time);
      reply.integer(entry.delivery.count);
    });
    reply.bulk("consumers");
    reply.array(group.consumers().size());
    for (const auto& named : group.consumers()) {
      write_full_consumer(reply, group, named.second, most);
    }
  }
}

// Writes seven fields.
void write_basics(Reply& reply, const Stream& stream) {
  write_field(reply, "length", stream.size());
  // Clients expect both names. The index has no inner nodes to tell of, only its keys.
  write_field(reply, "radix-tree-keys", stream.nodes().size());
  write_field(reply, "radix-tree-nodes", stream.nodes().size());
  write_field(reply, "last-generated-id", StreamIdText(stream.history().last_id));
  write_field(reply, "max-deleted-entry-id", StreamIdText(stream.history().max_deleted_id));
  write_field(reply, "entries-added", stream.history().entries_added);
  write_field(reply, "recorded-first-entry-id", StreamIdText(stream.first_id()));
}

void write_edge(Reply& reply, std::string_view name, const std::optional<StreamEntry>& entry) {
  reply.bulk(name);
  entry ? write_entry(reply, *entry) : reply.null();
}

void xinfo_stream(Call& call) {
  constexpr int64_t kDefaultCount = 10;
  const Stream* stream = existing_stream(call);
  if (stream == nullptr) return;
  const bool full = call.args.take("FULL");
  const bool counted = full && call.args.remaining() == 2 && call.args.take("COUNT");
  int64_t count = counted ? call.args.integer() : kDefaultCount;
  if (call.bad_args()) return;
  if (call.args.more()) return bad_subcommand_syntax(call);
  if (count < 0) count = kDefaultCount;

  Reply& reply = call.reply;
  reply.map(full ? 9 : 10);
  write_basics(reply, *stream);
  if (full) {
    const size_t most = count == 0 ? SIZE_MAX : static_cast<size_t>(count);
    reply.bulk("entries");
    write_entries(reply, *stream, {}, most);
    reply.bulk("groups");
    write_full_groups(reply, *stream, most);
  } else {
    write_field(reply, "groups", stream->groups().size());
    write_edge(reply, "first-entry", stream->first());
    write_edge(reply, "last-entry", stream->last());
  }
}

void xinfo_groups(Call& call) {
  const Stream* stream = existing_stream(call);
  if (stream == nullptr) return;
  call.reply.array(stream->groups().size());
  for (const auto& [name, group] : stream->groups()) {
    call.reply.map(6);
    write_field(call.reply, "name", name);
    write_field(call.reply, "consumers", group.consumers().size());
    write_field(call.reply, "pending", group.pending().size());
    write_progress(call.reply, *stream, group.position);
  }
}

void xinfo_consumers(Call& call) {
  const Stream* stream = existing_stream(call);
  if (stream == nullptr) return;
  const ConsumerGroup* group = stream->find_group(call.args.peek());
  if (group == nullptr) return no_such_group(call, call.args[2], call.args.peek());
  call.reply.array(group->consumers().size());
  for (const auto& [name, consumer] : group->consumers()) {
    const bool was_active = consumer.active_at != Consumer::kNeverActive;
    call.reply.map(4);
    write_field(call.reply, "name", name);
    write_field(call.reply, "pending", consumer.pending().size());
    write_field(call.reply, "idle", millis_since(call, consumer.seen_at));
    write_field(call.reply, "inactive", was_active ? millis_since(call, consumer.active_at) : -1);
  }
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"xinfo|stream", xinfo_stream, -3, kReadOnly, {key_at(2, kReads)},
     "key [FULL [COUNT count:int]]", "Describes a stream, and with FULL its entries and groups."},
    {"xinfo|groups", xinfo_groups, 3, kReadOnly, {key_at(2, kReads)},
     "key", "Lists a stream's groups, and how far each has read."},
    {"xinfo|consumers", xinfo_consumers, 4, kReadOnly, {key_at(2, kReads)},
     "key group", "Lists a group's consumers, and how long each has been idle."},
});
// clang-format on

}  // namespace
}  // namespace baton::streams

namespace baton {
Family stream_info_commands() { return {"stream", category::kStream, streams::kCommands}; }
}  // namespace baton
