#include <algorithm>
#include <map>

#include "commands/streams/common.h"

// The commands that delete entries by id.
namespace baton::streams {
namespace {

using References = StreamTrim::References;

void xdel(Call& call) {
  auto edit = call.db.edit<Stream>(call.args.next());
  if (call.bad_type(edit)) return;
  if (!edit) return call.reply.integer(0);
  const Request ids = call.args.rest();
  if (bad_ids(call, ids)) return;
  size_t removed = 0;
  for (const std::string_view text : ids) {
    const StreamId id = to_id(call.args, text);
    if (!edit->find(id)) continue;
    edit.mutate().erase(id);
    ++removed;
  }
  edit.conclude(removed > 0, event("xdel"));
  call.reply.integer(removed);
}

// The reply for each id.
enum Outcome : int8_t { kUnknown = -1, kDeleted = 1, kStillReferenced = 2 };

// One run of XDELEX or XACKDEL. It is logged as XACK and XDEL, which every Redis has.
class Deletion {
 public:
  Deletion(Call& call, std::string_view key)
      : call_(call), key_(key), edit_(call.db.edit<Stream>(key)) {
    read_options(call.args);
  }

  // With a group, only ids that were pending in it are deleted, once they are acknowledged.
  void run(std::optional<std::string_view> group) {
    if (call_.bad_args() || call_.bad_type(edit_)) return;
    const bool exists = edit_ && (!group || edit_->find_group(*group) != nullptr);
    if (exists && bad_ids(call_, ids_)) return;
    call_.reply.array(ids_.size());
    for (const std::string_view text : ids_) {
      call_.reply.integer(int{exists ? settle(text, group) : kUnknown});
    }
    conclude();
  }

 private:
  void read_options(Args& args) {
    std::optional<References> references;
    while (args.more()) {
      if (args.take("IDS", 1)) {
        const size_t count = static_cast<size_t>(
            args.integer(1, INT64_MAX, "ERR Number of IDs must be a positive integer"));
        if (count > args.remaining()) {
          args.fail("ERR The `numids` parameter must match the number of arguments");
        }
        ids_ = args.next(count);
      } else if (const auto taken = take_references(args); taken && !references) {
        references = taken;
      } else {
        args.fail(errors::kSyntax);
      }
    }
    if (ids_.empty()) args.fail("ERR IDS option is required");
    references_ = references.value_or(References::kKeep);
  }

  Outcome settle(std::string_view text, std::optional<std::string_view> group) {
    const StreamId id = to_id(call_.args, text);
    const auto acknowledge = [&](std::string_view name) {
      if (!edit_->find_group(name)->pending().contains(id)) return false;
      edit_.mutate().group(name).acknowledge(id);
      acknowledged_[std::string(name)].push_back(text);
      return true;
    };
    if (group && !acknowledge(*group)) return kUnknown;
    if (references_ == References::kSpareEntry && edit_->is_referenced(id)) return kStillReferenced;
    if (references_ == References::kDrop) {
      for (const auto& [name, other] : edit_->groups()) acknowledge(name);
    }
    if (!edit_->find(id)) return group ? kDeleted : kUnknown;
    edit_.mutate().erase(id);
    erased_.push_back(text);
    return kDeleted;
  }

  void conclude() {
    for (const auto& [group, ids] : acknowledged_) {
      call_.log.replace_with_joined({"XACK", key_, group}, ids);
    }
    if (!erased_.empty()) {
      call_.log.replace_with_joined({"XDEL", key_}, erased_);
      edit_.notify(event("xdel"));
    } else if (!acknowledged_.empty()) {
      edit_.bookkeeping_only();
    }
  }

  Call& call_;
  std::string_view key_;
  Edit<Stream> edit_;
  Request ids_;
  References references_ = References::kKeep;
  // By group.
  std::map<std::string, std::vector<std::string_view>> acknowledged_;
  std::vector<std::string_view> erased_;
};

void xdelex(Call& call) { Deletion(call, call.args.next()).run(std::nullopt); }

void xackdel(Call& call) {
  const auto key = call.args.next();
  const auto group = call.args.next();
  Deletion(call, key).run(group);
}

// clang-format off
constexpr auto kCommands = std::to_array<CommandSpec>({
    {"xdel", xdel, -3, kWrite | kFast, {key_at(1, kDeletes)},
     "key id...", "Removes entries by id."},
    {"xdelex", xdelex, -5, kWrite | kFast, {key_at(1, kDeletes)},
     "key [KEEPREF|DELREF|ACKED] IDS numids:int id...",
     "Removes entries by id, with regard to the groups that still need them."},
    {"xackdel", xackdel, -6, kWrite | kFast, {key_at(1, kDeletes)},
     "key group [KEEPREF|DELREF|ACKED] IDS numids:int id...",
     "Marks entries as processed, and removes them."},
});
// clang-format on

}  // namespace
}  // namespace baton::streams

namespace baton {
Family stream_deletion_commands() { return {"stream", category::kStream, streams::kCommands}; }
}  // namespace baton
