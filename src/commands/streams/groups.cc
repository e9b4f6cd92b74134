#include "commands/streams/common.h"

// XGROUP.
namespace baton::streams {
namespace {

bool bad_stream(Call& call, const Edit<Stream>& edit) {
  if (call.bad_type(edit)) return true;
  if (edit) return false;
  call.reply.error(
      "ERR The XGROUP subcommand requires the key to exist. Note that for CREATE you may want to "
      "use the MKSTREAM option to create an empty stream automatically.");
  return true;
}

// Null, with the error replied, unless the key is a stream that has the group.
const ConsumerGroup* existing_group(Call& call, const Edit<Stream>& edit, std::string_view name) {
  if (bad_stream(call, edit)) return nullptr;
  const ConsumerGroup* group = edit->find_group(name);
  if (group == nullptr) no_such_group(call, call.args[2], name);
  return group;
}

void conclude(Edit<Stream>& edit, std::string_view event_name) {
  edit.notify(event(event_name));
  edit.bookkeeping_only();
}

// The arguments of CREATE and SETID.
struct Placement {
  std::string_view key;
  std::string_view group;
  std::string_view id;
  std::optional<uint64_t> entries_read;
  bool make_stream = false;
};

// Replies with the error if it returns nothing.
std::optional<Placement> read_placement(Call& call, bool may_make_stream) {
  Args& args = call.args;
  Placement placement{.key = args.next(), .group = args.next(), .id = args.next()};
  while (args.more()) {
    if (may_make_stream && args.take("MKSTREAM")) {
      placement.make_stream = true;
    } else if (args.take("ENTRIESREAD", 1)) {
      const int64_t count = args.integer();
      if (count < -1) args.fail("ERR value for ENTRIESREAD must be positive or -1");
      placement.entries_read = count < 0 ? std::nullopt : std::optional<uint64_t>(count);
    } else {
      bad_subcommand_syntax(call);
      return std::nullopt;
    }
  }
  return call.bad_args() ? std::nullopt : std::optional(placement);
}

void xgroup_create(Call& call) {
  constexpr size_t kMostWords = 8;
  const auto placement = read_placement(call, /*may_make_stream=*/true);
  if (!placement) return;
  auto edit = call.db.edit<Stream>(placement->key);
  if (placement->make_stream ? call.bad_type(edit) : bad_stream(call, edit)) return;
  if (call.args.size() > kMostWords) return bad_subcommand_syntax(call);
  const bool existed = static_cast<bool>(edit);
  const StreamId last = existed ? edit->history().last_id : StreamId::min();
  const StreamId id = placement->id == "$" ? last : to_id(call.args, placement->id);
  if (call.bad_args()) return;
  if (existed && edit->find_group(placement->group) != nullptr) {
    return call.reply.error("BUSYGROUP Consumer Group name already exists");
  }
  edit.mutate().add_group(placement->group,
                          {.last_delivered = id, .entries_read = placement->entries_read});
  edit.notify(event("xgroup-create"));
  if (existed) edit.bookkeeping_only();
  call.reply.ok();
}

void xgroup_setid(Call& call) {
  constexpr size_t kMostWords = 7;
  const auto placement = read_placement(call, /*may_make_stream=*/false);
  if (!placement) return;
  auto edit = call.db.edit<Stream>(placement->key);
  if (existing_group(call, edit, placement->group) == nullptr) return;
  if (call.args.size() > kMostWords) return bad_subcommand_syntax(call);
  const StreamId id =
      placement->id == "$" ? edit->history().last_id : to_id_or_extreme(call.args, placement->id);
  if (call.bad_args()) return;
  edit.mutate().group(placement->group).position = {.last_delivered = id,
                                                    .entries_read = placement->entries_read};
  conclude(edit, "xgroup-setid");
  call.reply.ok();
}

void xgroup_destroy(Call& call) {
  auto edit = call.db.edit<Stream>(call.args.next());
  const auto name = call.args.next();
  if (bad_stream(call, edit)) return;
  if (edit->find_group(name) == nullptr) return call.reply.integer(0);
  edit.mutate().remove_group(name);
  conclude(edit, "xgroup-destroy");
  call.reply.integer(1);
}

void xgroup_createconsumer(Call& call) {
  auto edit = call.db.edit<Stream>(call.args.next());
  const auto group_name = call.args.next();
  const auto name = call.args.next();
  const ConsumerGroup* group = existing_group(call, edit, group_name);
  if (group == nullptr) return;
  if (group->find_consumer(name) != nullptr) return call.reply.integer(0);
  edit.mutate().group(group_name).add_consumer(name, call.keyspace.now());
  conclude(edit, "xgroup-createconsumer");
  call.reply.integer(1);
}

void xgroup_delconsumer(Call& call) {
  auto edit = call.db.edit<Stream>(call.args.next());
  const auto group_name = call.args.next();
  const auto name = call.args.next();
  const ConsumerGroup* group = existing_group(call, edit, group_name);
  if (group == nullptr) return;
  const Consumer* consumer = group->find_consumer(name);
  if (consumer == nullptr) return call.reply.integer(0);
  call.reply.integer(consumer->pending().size());
  edit.mutate().group(group_name).remove_consumer(name);
  conclude(edit, "xgroup-delconsumer");
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"xgroup|create", xgroup_create, -5, kGrows, {key_at(2, kInserts)},
     "key group (id|$) [MKSTREAM] [ENTRIESREAD entries-read:int]",
     "Creates a consumer group, which reads what follows an id."},
    {"xgroup|setid", xgroup_setid, -5, kWrite, {key_at(2, kUpdates)},
     "key group (id|$) [ENTRIESREAD entries-read:int]", "Sets the id after which a group reads."},
    {"xgroup|destroy", xgroup_destroy, 4, kWrite, {key_at(2, kDeletes)},
     "key group", "Removes a group, with its consumers and pending entries."},
    {"xgroup|createconsumer", xgroup_createconsumer, 5, kGrows, {key_at(2, kInserts)},
     "key group consumer", "Adds a consumer to a group."},
    {"xgroup|delconsumer", xgroup_delconsumer, 5, kWrite, {key_at(2, kDeletes)},
     "key group consumer", "Removes a consumer, and its pending entries with it."},
});
// clang-format on

}  // namespace
}  // namespace baton::streams

namespace baton {
Family stream_group_commands() { return {"stream", category::kStream, streams::kCommands}; }
}  // namespace baton
