#pragma once

#include <string_view>
#include <vector>

#include "commands/deadline.h"
#include "commands/hashes/common.h"

// What the commands that deal with the deadlines of fields share.
namespace baton::hashes {

// Reads the rest of the arguments: "FIELDS count field...", with options before or after it. Each
// field takes `width` words, and those are returned. `take_option` says whether it consumed one.
Request read_fields(Args& args, size_t width, FunctionRef<bool()> take_option);
inline Request read_fields(Args& args) {
  return read_fields(args, 1, [] { return false; });
}

// kNever if none was given. Unlike a key's, the amount may be zero.
UnixMs resolve_field_deadline(Call& call, const DeadlineOption& option);

// Effects use only commands that came with field expiry itself, so that every server that has the
// feature understands them.
void log_deadline(Call& call, std::string_view key, UnixMs deadline, Request names);

// Does one thing to some fields of a hash: removes them, gives them a deadline, or takes theirs
// away. When it ends, it notifies and logs what it did.
class FieldChange : Pinned {
 public:
  // Removes them.
  FieldChange(Call& call, Edit<Hash>& hash) : call_(call), hash_(hash) {}
  // A deadline in the past removes them too.
  FieldChange(Call& call, Edit<Hash>& hash, UnixMs deadline)
      : call_(call), hash_(hash), deadline_(deadline), removes_(call.keyspace.is_past(deadline)) {}
  ~FieldChange();

  bool removes() const { return removes_; }
  // The field must exist.
  void apply(std::string_view name);

 private:
  Call& call_;
  Edit<Hash>& hash_;
  UnixMs deadline_ = kNever;
  bool removes_ = true;
  std::vector<std::string_view> names_;
};

}  // namespace baton::hashes
