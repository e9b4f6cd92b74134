#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "base/function_ref.h"
#include "store/containers/listpack.h"
#include "store/types/stream/id.h"

namespace baton {

// Names and values, alternating.
using StreamFields = std::span<const std::string_view>;

// A view of one entry, valid until its stream changes.
class StreamEntry {
 public:
  StreamId id() const { return id_; }
  // Only a StreamNode shows deleted entries.
  bool is_deleted() const { return is_deleted_; }
  size_t field_count() const { return field_count_; }
  void for_each_field(FunctionRef<void(std::string_view name, std::string_view value)> visit) const;

 private:
  friend class StreamNode;

  const Listpack* pack_ = nullptr;
  StreamId id_;
  bool is_deleted_ = false;
  bool shares_names_ = false;
  size_t field_count_ = 0;
  Listpack::Position start_ = 0;
  Listpack::Position names_ = 0;
  Listpack::Position fields_ = 0;
};

// Returns whether to go on.
using StreamVisitor = FunctionRef<bool(const StreamEntry&)>;

// A run of entries in one listpack, laid out as in the RDB format:
//
//   header:  live entries | deleted entries | name count | name... | 0
//   entry:   flags | ms | seq | field count | (name | value)... | elements before this one
//   or:      flags | ms | seq | value...                        | elements before this one
//
// The second form is for an entry with the header's names. Ids are relative to a base, the id of
// the first entry, which the node's owner keeps. Deleting an entry only sets a flag.
class StreamNode {
 public:
  enum class Verdict : uint8_t { kKeep, kDelete, kStop };

  // An empty node, suited to entries with the names of `fields`.
  explicit StreamNode(StreamFields fields);
  // Checks the structure of an untrusted listpack in full. The order of ids is left to the caller.
  static std::optional<StreamNode> from_listpack(Listpack pack);

  const Listpack& pack() const { return pack_; }
  size_t live_count() const { return counts().live; }
  // With the deleted ones.
  size_t entry_count() const;

  // These include deleted entries, and return false if the visitor stopped them.
  bool walk(StreamId base, StreamVisitor visit) const;
  bool walk_back(StreamId base, StreamVisitor visit) const;

  void append(StreamId base, StreamId id, StreamFields fields);
  // Walks forward, deleting as `judge` says. Returns how many live entries that removed.
  size_t sift(StreamId base, FunctionRef<Verdict(const StreamEntry&)> judge);

 private:
  using Position = Listpack::Position;

  struct Counts {
    size_t live;
    size_t deleted;
  };
  struct Header {
    size_t name_count;
    Position names;
    Position first_entry;
  };

  explicit StreamNode(Listpack pack) : pack_(std::move(pack)) {}

  Counts counts() const;
  void set_counts(Counts counts);
  Header header() const;
  bool has_names_of(StreamFields fields) const;
  StreamEntry entry_at(Position position, const Header& header, StreamId base) const;

  Listpack pack_;
};

}  // namespace baton
