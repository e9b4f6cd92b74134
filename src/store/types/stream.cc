#include "store/types/stream.h"

#include <algorithm>
#include <iterator>

#include "base/check.h"

namespace baton {
namespace {

using Verdict = StreamNode::Verdict;

// The last node that starts at or before `id`, or else the first.
auto node_for(auto& nodes, StreamId id) {
  const auto after = nodes.upper_bound(id);
  return after == nodes.begin() ? after : std::prev(after);
}

bool has_room(const StreamNode& node, StreamFields fields, const StoreSettings& settings) {
  size_t bytes = node.pack().bytes().size();
  for (const std::string_view field : fields) bytes += field.size();
  const auto below = [](size_t amount, size_t limit) { return limit == 0 || amount < limit; };
  return bytes < Listpack::kMostBytes && below(bytes, settings.stream_node_max_bytes) &&
         below(node.entry_count(), settings.stream_node_max_entries);
}

// Counts deleted entries too.
StreamId last_id_in(const StreamNode& node, StreamId base) {
  StreamId id;
  node.walk_back(base, [&](const StreamEntry& entry) {
    id = entry.id();
    return false;
  });
  return id;
}

// Whether trimming ends at an entry, given how many there are from it on.
bool spares(const StreamTrim& trim, StreamId id, size_t length) {
  return trim.max_length ? length <= *trim.max_length : id >= trim.min_id;
}

}  // namespace

size_t Stream::memory(size_t samples) const {
  const size_t sampled = samples == 0 ? nodes_.size() : std::min(samples, nodes_.size());
  size_t bytes = 0;
  auto node = nodes_.begin();
  for (size_t i = 0; i < sampled; ++i, ++node)
    bytes += sizeof(*node) + node->second.pack().memory();
  if (sampled < nodes_.size()) bytes = bytes / sampled * nodes_.size();
  for (const auto& [name, group] : groups_) bytes += group.memory();
  return sizeof(*this) + bytes;
}

void Stream::visit(StreamRange range, StreamVisitor visitor) const {
  if (range.low > std::min(range.high, history_.last_id)) return;
  const auto filter = [&](const StreamEntry& entry) {
    if (entry.is_deleted() || entry.id() < range.low) return true;
    return entry.id() <= range.high && visitor(entry);
  };
  auto node = node_for(nodes_, range.low);
  while (node != nodes_.end() && node->second.walk(node->first, filter)) ++node;
}

void Stream::visit_back(StreamRange range, StreamVisitor visitor) const {
  const auto filter = [&](const StreamEntry& entry) {
    if (entry.is_deleted() || entry.id() > range.high) return true;
    return entry.id() >= range.low && visitor(entry);
  };
  auto node = std::make_reverse_iterator(nodes_.upper_bound(range.high));
  while (node != nodes_.rend() && node->second.walk_back(node->first, filter)) ++node;
}

std::optional<StreamEntry> Stream::first(StreamRange range) const {
  std::optional<StreamEntry> found;
  visit(range, [&](const StreamEntry& entry) {
    found = entry;
    return false;
  });
  return found;
}

std::optional<StreamEntry> Stream::last() const {
  std::optional<StreamEntry> found;
  visit_back({}, [&](const StreamEntry& entry) {
    found = entry;
    return false;
  });
  return found;
}

void Stream::append(StreamId id, StreamFields fields, const StoreSettings& settings) {
  BATON_CHECK(id > history_.last_id);
  // A node that trimming has emptied may start above a last id that was since set back.
  while (!nodes_.empty() && nodes_.rbegin()->first >= id) nodes_.erase(std::prev(nodes_.end()));
  if (nodes_.empty() || !has_room(nodes_.rbegin()->second, fields, settings)) {
    nodes_.try_emplace(nodes_.end(), id, fields);
  }
  auto& [base, node] = *nodes_.rbegin();
  node.append(base, id, fields);
  if (++size_ == 1) first_id_ = id;
  history_.last_id = id;
  ++history_.entries_added;
}

void Stream::erase(StreamId id) {
  const auto node = node_for(nodes_, id);
  const size_t removed = node->second.sift(node->first, [&](const StreamEntry& entry) {
    if (entry.is_deleted() || entry.id() < id) return Verdict::kKeep;
    return entry.id() == id ? Verdict::kDelete : Verdict::kStop;
  });
  BATON_CHECK(removed == 1);
  if (node->second.live_count() == 0) nodes_.erase(node);
  --size_;
  history_.max_deleted_id = std::max(history_.max_deleted_id, id);
  if (id == first_id_) refresh_first_id();
}

size_t Stream::trim(const StreamTrim& trim) {
  const bool ignores_groups = trim.references == StreamTrim::References::kKeep || groups_.empty();
  const size_t removed = ignores_groups ? trim_nodes(trim) : trim_entries(trim);
  if (removed > 0) refresh_first_id();
  return removed;
}

// Drops whole nodes, and then deletes from the front of one more. As in Redis, that one stays even
// if it is left with no live entry.
size_t Stream::trim_nodes(const StreamTrim& trim) {
  const size_t before = size_;
  while (!nodes_.empty() && !(trim.max_length && size_ <= *trim.max_length)) {
    auto& [base, node] = *nodes_.begin();
    const size_t live = node.live_count();
    if (trim.approximate && trim.limit != 0 && before - size_ + live > trim.limit) break;
    if (trim.max_length ? size_ - live >= *trim.max_length : last_id_in(node, base) < trim.min_id) {
      size_ -= live;
      nodes_.erase(nodes_.begin());
      continue;
    }
    if (trim.approximate) break;
    node.sift(base, [&](const StreamEntry& entry) {
      if (spares(trim, entry.id(), size_)) return Verdict::kStop;
      if (!entry.is_deleted()) --size_;
      return Verdict::kDelete;
    });
    break;
  }
  return before - size_;
}

// Looks at every entry, because the groups have a say in each.
size_t Stream::trim_entries(const StreamTrim& trim) {
  const size_t before = size_;
  bool done = false;
  const auto judge = [&](const StreamEntry& entry) {
    if (entry.is_deleted()) return Verdict::kKeep;
    done = spares(trim, entry.id(), size_);
    if (done) return Verdict::kStop;
    if (trim.references == StreamTrim::References::kSpareEntry && is_referenced(entry.id())) {
      return Verdict::kKeep;
    }
    for (auto& [name, group] : groups_) group.acknowledge(entry.id());
    --size_;
    return Verdict::kDelete;
  };
  for (auto node = nodes_.begin(); node != nodes_.end() && !done;) {
    node->second.sift(node->first, judge);
    node = node->second.live_count() == 0 ? nodes_.erase(node) : std::next(node);
  }
  return before - size_;
}

bool Stream::is_referenced(StreamId id) const {
  return std::ranges::any_of(groups_, [&](const auto& named) {
    return id > named.second.position.last_delivered || named.second.pending().contains(id);
  });
}

const ConsumerGroup* Stream::find_group(std::string_view name) const {
  const auto found = groups_.find(name);
  return found == groups_.end() ? nullptr : &found->second;
}

ConsumerGroup* Stream::add_group(std::string_view name, GroupPosition start) {
  const auto [group, added] = groups_.try_emplace(std::string(name), start);
  return added ? &group->second : nullptr;
}

std::optional<uint64_t> Stream::entries_up_to(StreamId id) const {
  const uint64_t added = history_.entries_added;
  if (added == 0 || id == history_.last_id || (size_ == 0 && id < history_.last_id)) return added;
  if (id > first_id_ || has_gaps_from(first_id_)) return std::nullopt;
  return added - size_ + (id == first_id_ ? 1 : 0);
}

GroupPosition Stream::advance(const GroupPosition& from, StreamId id) const {
  auto read = from.entries_read && !has_gaps_from(id) ? *from.entries_read + 1 : entries_up_to(id);
  if (read > kMostCounted) read = kMostCounted;
  return {.last_delivered = id, .entries_read = read};
}

std::optional<int64_t> Stream::lag(const GroupPosition& position) const {
  const bool can_count = history_.entries_added > 0 && position.entries_read &&
                         !has_gaps_from(position.last_delivered);
  const auto read = can_count ? position.entries_read : entries_up_to(position.last_delivered);
  if (!read) return std::nullopt;
  return static_cast<int64_t>(history_.entries_added - *read);
}

// Whether an entry at or after `id` may have been deleted from among those that are left.
bool Stream::has_gaps_from(StreamId id) const {
  return size_ > 0 && history_.max_deleted_id >= std::max(id, first_id_);
}

bool Stream::try_append_node(StreamId base, StreamNode&& node) {
  if (!nodes_.empty() && base <= std::max(nodes_.rbegin()->first, history_.last_id)) return false;
  StreamId top = history_.last_id;
  const bool rises = node.walk(base, [&](const StreamEntry& entry) {
    return entry.is_deleted() ||
           (entry.id() >= base && std::exchange(top, entry.id()) < entry.id());
  });
  if (!rises) return false;
  const size_t live = node.live_count();
  nodes_.try_emplace(nodes_.end(), base, std::move(node));
  history_.last_id = top;
  history_.entries_added += live;
  if (std::exchange(size_, size_ + live) == 0 && live > 0) refresh_first_id();
  return true;
}

void Stream::refresh_first_id() {
  const auto entry = first();
  first_id_ = entry ? entry->id() : StreamId::min();
}

}  // namespace baton
