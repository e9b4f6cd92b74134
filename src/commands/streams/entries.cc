#include <absl/container/inlined_vector.h>

#include <algorithm>

#include "commands/streams/common.h"

// The commands that add entries, and trim the oldest.
namespace baton::streams {
namespace {

constexpr std::string_view kIdTooSmall =
    "ERR The ID specified in XADD is equal or smaller than the target stream top item";

// The trimming options of XADD and XTRIM, which may come among others in any order.
class TrimOptions {
 public:
  explicit TrimOptions(Call& call) : call_(call), args_(call.args) {}

  // Reads one option, if one is next.
  bool take() {
    if (args_.take("MAXLEN", 1)) {
      begin_threshold();
      trim_.max_length = not_negative("ERR The MAXLEN argument must be >= 0.");
    } else if (args_.take("MINID", 1)) {
      begin_threshold();
      trim_.min_id = to_id(args_, args_.next());
    } else if (args_.take("LIMIT", 1)) {
      limit_ = not_negative("ERR The LIMIT argument must be >= 0.");
    } else {
      return is_replayed(call_) && take_reference_rule();
    }
    return true;
  }

  // Checks the options together. Returns nothing if they ask for no trimming.
  std::optional<StreamTrim> finish(bool required) {
    if (!wanted_ && limit_.value_or(0) != 0) {
      args_.fail("ERR syntax error, LIMIT cannot be used without specifying a trimming strategy");
    }
    if (!wanted_ && required) {
      args_.fail("ERR syntax error, XTRIM must be called with a trimming strategy");
    }
    // A Redis primary turns "~" into "=" and leaves the LIMIT in.
    if (limit_ && !trim_.approximate && !is_replayed(call_)) {
      args_.fail("ERR syntax error, LIMIT cannot be used without the special ~ option");
    }
    if (!wanted_) return std::nullopt;
    trim_.limit = limit_.value_or(default_limit());
    return trim_;
  }

 private:
  void begin_threshold() {
    if (std::exchange(wanted_, true)) {
      args_.fail("ERR syntax error, MAXLEN and MINID options at the same time are not compatible");
    }
    trim_.approximate = args_.take("~", 1);
    if (!trim_.approximate) args_.take("=", 1);
  }

  uint64_t not_negative(std::string_view error) {
    const int64_t value = args_.integer();
    if (value < 0) args_.fail(error);
    return static_cast<uint64_t>(value);
  }

  // Primaries from Redis 8.2 on send these. Clients may not, as Redis 7.0 could not follow.
  bool take_reference_rule() {
    const auto references = take_references(args_);
    if (references) trim_.references = *references;
    return references.has_value();
  }

  // A hundred nodes' worth of entries.
  uint64_t default_limit() const {
    const size_t per_node = call_.settings().stream_node_max_entries;
    return 100 * (per_node == 0 ? 100 : std::min<size_t>(per_node, 10'000));
  }

  Call& call_;
  Args& args_;
  StreamTrim trim_;
  std::optional<uint64_t> limit_;
  bool wanted_ = false;
};

// XADD's id, whose missing parts the stream chooses.
struct NewId {
  std::optional<uint64_t> ms;
  std::optional<uint64_t> seq;
};

NewId to_new_id(Args& args, std::string_view text) {
  if (text == "*") return {};
  if (text.ends_with("-*") && text.find('-') == text.size() - 2) {
    return {.ms = to_id(args, text.substr(0, text.size() - 2)).ms};
  }
  const StreamId id = to_id(args, text);
  return {.ms = id.ms, .seq = id.seq};
}

// Nothing, if no id that fits `wanted` comes after `last`.
std::optional<StreamId> choose_id(const NewId& wanted, StreamId last, UnixMs now) {
  const StreamId id{.ms = wanted.ms.value_or(now), .seq = wanted.seq.value_or(0)};
  if (id > last) return id;
  const auto next = last.next();
  if (wanted.seq || (wanted.ms && (!next || next->ms != id.ms || last.ms != id.ms))) {
    return std::nullopt;
  }
  return next;
}

// Primaries from Redis 8.6 on send these: with the id that they chose, or with "*" if they found
// the entry to be a duplicate and added nothing.
bool skip_producer(Args& args) {
  if (args.take("IDMPAUTO", 1)) return !args.next(1).empty();
  return args.take("IDMP", 2) && !args.next(2).empty();
}

struct Addition {
  std::string_view key;
  bool may_create = true;
  bool has_producer = false;
  std::optional<StreamTrim> trim;
  size_t id_index = 0;
  NewId id;
  StreamFields fields;
};

Addition read_addition(Call& call) {
  Args& args = call.args;
  Addition addition{.key = args.next()};
  TrimOptions trim(call);
  while (args.more() && addition.id_index == 0) {
    if (args.take("NOMKSTREAM")) {
      addition.may_create = false;
    } else if (is_replayed(call) && skip_producer(args)) {
      addition.has_producer = true;
    } else if (!trim.take()) {
      addition.id_index = args.position();
      addition.id = to_new_id(args, args.next());
    }
  }
  addition.trim = trim.finish(/*required=*/false);
  addition.fields = args.rest();
  return addition;
}

bool is_too_large(StreamFields fields) {
  size_t bytes = 0;
  for (const std::string_view field : fields) bytes += field.size();
  return bytes > Stream::kMostEntryBytes;
}

// States the chosen id, and an approximate trim as the length that it left.
void log_addition(Call& call, const Addition& addition, std::string_view id, size_t length) {
  const bool approximate = addition.trim && addition.trim->approximate;
  if (addition.id.seq && !approximate) return;
  const NumberText length_text(length);
  const Request options = call.args.all().first(approximate ? 2 : addition.id_index);
  absl::InlinedVector<std::string_view, 128> effect(options.begin(), options.end());
  if (approximate) effect.insert(effect.end(), {"MAXLEN", "=", length_text});
  effect.push_back(id);
  effect.insert(effect.end(), addition.fields.begin(), addition.fields.end());
  call.log.replace_with(effect);
}

void xadd(Call& call) {
  const Addition addition = read_addition(call);
  if (call.bad_args()) return;
  if (addition.fields.empty() || addition.fields.size() % 2 != 0) return call.wrong_arity();
  if (addition.id.ms == 0U && addition.id.seq == 0U) {
    return call.reply.error("ERR The ID specified in XADD must be greater than 0-0");
  }
  if (addition.has_producer && !addition.id.ms) return call.reply.null();
  auto edit = call.db.edit<Stream>(addition.key);
  if (call.bad_type(edit)) return;
  if (!edit && !addition.may_create) return call.reply.null();
  const StreamId last = edit ? edit->history().last_id : StreamId::min();
  if (last == StreamId::max()) {
    return call.reply.error(
        "ERR The stream has exhausted the last possible ID, unable to add more items");
  }
  const auto id = choose_id(addition.id, last, call.keyspace.now());
  if (!id) return call.reply.error(kIdTooSmall);
  if (is_too_large(addition.fields)) {
    return call.reply.error("ERR Elements are too large to be stored");
  }

  Stream& stream = edit.mutate();
  stream.append(*id, addition.fields, call.settings());
  edit.notify(event("xadd"));
  if (addition.trim && stream.trim(*addition.trim) > 0) edit.notify(event("xtrim"));
  const StreamIdText id_text(*id);
  log_addition(call, addition, id_text, stream.size());
  call.reply.bulk(id_text);
}

void xtrim(Call& call) {
  const auto key = call.args.next();
  TrimOptions options(call);
  while (call.args.more()) {
    if (!options.take()) call.args.fail(errors::kSyntax);
  }
  const auto trim = options.finish(/*required=*/true);
  if (call.bad_args() || !trim) return;
  auto edit = call.db.edit<Stream>(key);
  if (call.bad_type(edit)) return;
  const size_t removed = edit ? edit.mutate().trim(*trim) : 0;
  edit.conclude(removed > 0, event("xtrim"));
  if (removed > 0 && trim->approximate) {
    call.log.replace_with("XTRIM", key, "MAXLEN", "=", edit->size());
  }
  call.reply.integer(removed);
}

void xsetid(Call& call) {
  Args& args = call.args;
  const auto key = args.next();
  const StreamId last_id = to_id(args, args.next());
  std::optional<uint64_t> entries_added;
  StreamId max_deleted_id;
  while (args.more()) {
    if (args.take("ENTRIESADDED", 1)) {
      const int64_t count = args.integer();
      if (count < 0) args.fail("ERR entries_added must be positive");
      entries_added = count;
    } else if (args.take("MAXDELETEDID", 1)) {
      max_deleted_id = to_id(args, args.next());
      if (last_id < max_deleted_id) {
        args.fail(
            "ERR The ID specified in XSETID is smaller than the provided max_deleted_entry_id");
      }
    } else {
      args.fail(errors::kSyntax);
    }
  }
  if (call.bad_args()) return;
  auto edit = call.db.edit<Stream>(key);
  if (call.bad_type(edit)) return;
  if (!edit) return call.reply.error(errors::kNoSuchKey);
  if (const auto top = edit->last(); top && last_id < top->id()) {
    return call.reply.error(
        "ERR The ID specified in XSETID is smaller than the target stream top item");
  }
  if (entries_added && *entries_added < edit->size()) {
    return call.reply.error(
        "ERR The entries_added specified in XSETID is smaller than the target stream length");
  }

  StreamHistory history = edit->history();
  history.last_id = last_id;
  history.entries_added = entries_added.value_or(history.entries_added);
  if (max_deleted_id != StreamId::min()) history.max_deleted_id = max_deleted_id;
  edit.mutate().set_history(history);
  edit.notify(event("xsetid"));
  edit.bookkeeping_only();
  call.reply.ok();
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"xadd", xadd, -5, kGrows | kFast, {key_at(1, kUpdates)},
     "key [NOMKSTREAM] [(MAXLEN|MINID) [=|~] threshold [LIMIT count:int]] (*|id) (field value)...",
     "Appends an entry to a stream, and may trim it."},
    {"xtrim", xtrim, -4, kWrite, {key_at(1, kDeletes)},
     "key (MAXLEN|MINID) [=|~] threshold [LIMIT count:int]", "Removes a stream's oldest entries."},
    {"xsetid", xsetid, -3, kGrows | kFast, {key_at(1, kUpdates)},
     "key last-id [ENTRIESADDED entries-added:int] [MAXDELETEDID max-deleted-id]",
     "Sets a stream's last id and its counters."},
});
// clang-format on

}  // namespace
}  // namespace baton::streams

namespace baton {
Family stream_entry_commands() { return {"stream", category::kStream, streams::kCommands}; }
}  // namespace baton
