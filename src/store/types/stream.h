#pragma once

#include <absl/container/btree_map.h>

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "config/store_settings.h"
#include "store/types/stream/group.h"
#include "store/types/stream/node.h"
#include "store/value.h"

namespace baton {

// Which of the oldest entries to remove: those over a length, or else those below an id.
struct StreamTrim {
  // What becomes of an entry that a group has yet to read or acknowledge.
  enum class References : uint8_t { kKeep, kDrop, kSpareEntry };

  std::optional<uint64_t> max_length;
  StreamId min_id;
  // Removes only whole nodes, and only `limit` entries unless that is 0.
  bool approximate = false;
  uint64_t limit = 0;
  // With any but kKeep, trimming is exact.
  References references = References::kKeep;
};

// What a stream remembers of entries that it may no longer hold.
struct StreamHistory {
  // Never below the id of an entry that it holds.
  StreamId last_id;
  // Counts erase(), but not trim().
  StreamId max_deleted_id;
  uint64_t entries_added = 0;
};

// A log of entries in the order of their ids, with the groups that read it. The entries lie in
// nodes under a B-tree. Nodes begin and end where Redis's do, since approximate trimming shows it.
class Stream final : public Value {
 public:
  static constexpr ValueType kType = ValueType::kStream;
  // For the names and values of one entry together.
  static constexpr size_t kMostEntryBytes = Listpack::kMostBytes;

  // By base id. A node's live entries lie between its base and the next.
  using Nodes = absl::btree_map<StreamId, StreamNode>;
  using Groups = std::map<std::string, ConsumerGroup, std::less<>>;

  ValueType type() const override { return kType; }
  std::string_view encoding() const override { return "stream"; }
  size_t size() const override { return size_; }
  size_t memory(size_t samples) const override;
  std::unique_ptr<Value> clone() const override { return std::make_unique<Stream>(*this); }

  const StreamHistory& history() const { return history_; }
  void set_history(const StreamHistory& history) { history_ = history; }
  // 0-0 if there are no entries.
  StreamId first_id() const { return first_id_; }

  void visit(StreamRange range, StreamVisitor visitor) const;
  void visit_back(StreamRange range, StreamVisitor visitor) const;
  std::optional<StreamEntry> first(StreamRange range = {}) const;
  std::optional<StreamEntry> last() const;
  std::optional<StreamEntry> find(StreamId id) const { return first({.low = id, .high = id}); }

  // `id` must be above the last id.
  void append(StreamId id, StreamFields fields, const StoreSettings& settings);
  // The entry must exist.
  void erase(StreamId id);
  // Returns how many entries it removed.
  size_t trim(const StreamTrim& trim);

  const Groups& groups() const { return groups_; }
  // Null if there is none. A group stays where it is until it is removed.
  const ConsumerGroup* find_group(std::string_view name) const;
  // For these two the group must exist.
  ConsumerGroup& group(std::string_view name) { return groups_.find(name)->second; }
  void remove_group(std::string_view name) { groups_.erase(groups_.find(name)); }
  // Null if the name is taken.
  ConsumerGroup* add_group(std::string_view name, GroupPosition start);
  // Whether a group has yet to read or to acknowledge that id.
  bool is_referenced(StreamId id) const;

  // How many entries were ever added up to `id`, if deletions leave that to be told.
  std::optional<uint64_t> entries_up_to(StreamId id) const;
  // Where a group is once it has read `id`, the first entry after `from`.
  GroupPosition advance(const GroupPosition& from, StreamId id) const;
  // How many entries a group has yet to read, if that can be told.
  std::optional<int64_t> lag(const GroupPosition& position) const;

  // For saving and loading. A node is refused unless its ids rise, and follow all before.
  const Nodes& nodes() const { return nodes_; }
  bool try_append_node(StreamId base, StreamNode&& node);

 private:
  size_t trim_nodes(const StreamTrim& trim);
  size_t trim_entries(const StreamTrim& trim);
  bool has_gaps_from(StreamId id) const;
  void refresh_first_id();

  Nodes nodes_;
  size_t size_ = 0;
  StreamId first_id_;
  StreamHistory history_;
  Groups groups_;
};

}  // namespace baton
