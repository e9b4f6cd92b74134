#include "store/types/stream/node.h"

#include <absl/container/inlined_vector.h>

#include <array>

namespace baton {
namespace {

using Element = Listpack::Element;
using Position = Listpack::Position;

constexpr uint64_t kDeleted = 1;
constexpr uint64_t kSharesNames = 2;
// The flags and the two halves of the id.
constexpr size_t kLeadingElements = 3;

// Differences between ids wrap around, so every number here is unsigned.
Element number(uint64_t value) { return static_cast<int64_t>(value); }

uint64_t read_number(const Listpack& pack, Position& position) {
  return static_cast<uint64_t>(pack.read(position).number().value_or(0));
}

Position skip(const Listpack& pack, Position position, size_t count) {
  for (; count > 0; --count) position = pack.next(position);
  return position;
}

size_t field_elements(size_t field_count, bool shares_names) {
  return shares_names ? field_count : 2 * field_count;
}

// What an entry ends with, so that it can be walked backwards.
size_t elements_before_trailer(size_t field_count, bool shares_names) {
  return kLeadingElements + (shares_names ? 0 : 1) + field_elements(field_count, shares_names);
}

// Appends many elements with few resizes, and without allocating for itself.
class Appender {
 public:
  explicit Appender(Listpack& pack) : pack_(pack) {}

  void add(const Element& element) {
    if (batch_.size() == kBatch) flush();
    batch_.push_back(element);
  }
  void flush() {
    pack_.splice(pack_.end(), 0, batch_);
    batch_.clear();
  }

 private:
  static constexpr size_t kBatch = 48;

  Listpack& pack_;
  absl::InlinedVector<Element, kBatch> batch_;
};

// Reads a listpack whose elements may be too few or of the wrong kind.
class Checker {
 public:
  explicit Checker(const Listpack& pack) : pack_(pack) {}

  bool ok() const { return ok_; }
  bool more() const { return ok_ && position_ != pack_.end(); }
  void require(bool condition) { ok_ = ok_ && condition; }

  uint64_t number() {
    require(more() && pack_.at(position_).number().has_value());
    return ok_ ? read_number(pack_, position_) : 0;
  }
  // Flags are rewritten in place, so they must have their shortest encoding.
  uint64_t flags() {
    const Position start = position_;
    const uint64_t flags = number();
    require(flags <= (kDeleted | kSharesNames) && position_ - start == Element(0).packed_size());
    return flags;
  }
  void skip(uint64_t count) {
    for (; count > 0 && more(); --count) position_ = pack_.next(position_);
    require(count == 0);
  }

 private:
  const Listpack& pack_;
  Position position_ = Listpack::begin();
  bool ok_ = true;
};

}  // namespace

void StreamEntry::for_each_field(
    FunctionRef<void(std::string_view, std::string_view)> visit) const {
  Position names = names_;
  Position fields = fields_;
  for (size_t i = 0; i < field_count_; ++i) {
    const Listpack::Text name = pack_->read(shares_names_ ? names : fields).text();
    visit(name, pack_->read(fields).text());
  }
}

StreamNode::StreamNode(StreamFields fields) {
  Appender out(pack_);
  out.add(number(0));
  out.add(number(0));
  out.add(number(fields.size() / 2));
  for (size_t i = 0; i < fields.size(); i += 2) out.add(fields[i]);
  out.add(number(0));
  out.flush();
}

std::optional<StreamNode> StreamNode::from_listpack(Listpack pack) {
  Checker in(pack);
  const Counts declared{.live = in.number(), .deleted = in.number()};
  const uint64_t name_count = in.number();
  in.skip(name_count);
  in.require(in.number() == 0);
  Counts found{};
  do {
    const uint64_t flags = in.flags();
    ++((flags & kDeleted) != 0 ? found.deleted : found.live);
    in.number();
    in.number();
    const bool shares_names = (flags & kSharesNames) != 0;
    const uint64_t field_count = shares_names ? name_count : in.number();
    in.require(field_count > 0 && field_count < pack.bytes().size());
    in.skip(field_elements(field_count, shares_names));
    in.require(in.number() == elements_before_trailer(field_count, shares_names));
  } while (in.more());
  if (!in.ok() || found.live != declared.live || found.deleted != declared.deleted) {
    return std::nullopt;
  }
  return StreamNode(std::move(pack));
}

size_t StreamNode::entry_count() const {
  const auto [live, deleted] = counts();
  return live + deleted;
}

bool StreamNode::walk(StreamId base, StreamVisitor visit) const {
  const Header head = header();
  for (Position position = head.first_entry; position != pack_.end();) {
    const StreamEntry entry = entry_at(position, head, base);
    if (!visit(entry)) return false;
    position =
        skip(pack_, entry.fields_, field_elements(entry.field_count_, entry.shares_names_) + 1);
  }
  return true;
}

bool StreamNode::walk_back(StreamId base, StreamVisitor visit) const {
  const Header head = header();
  for (Position position = pack_.end(); position != head.first_entry;) {
    position = pack_.previous(position);
    Position trailer = position;
    for (auto left = read_number(pack_, trailer); left > 0; --left) {
      position = pack_.previous(position);
    }
    if (!visit(entry_at(position, head, base))) return false;
  }
  return true;
}

void StreamNode::append(StreamId base, StreamId id, StreamFields fields) {
  const bool shares_names = has_names_of(fields);
  const size_t field_count = fields.size() / 2;
  Appender out(pack_);
  out.add(number(shares_names ? kSharesNames : 0));
  out.add(number(id.ms - base.ms));
  out.add(number(id.seq - base.seq));
  if (!shares_names) out.add(number(field_count));
  for (size_t i = 0; i < fields.size(); i += 2) {
    if (!shares_names) out.add(fields[i]);
    out.add(fields[i + 1]);
  }
  out.add(number(elements_before_trailer(field_count, shares_names)));
  out.flush();
  Position live = Listpack::begin();
  pack_.replace(Listpack::begin(), number(read_number(pack_, live) + 1));
}

size_t StreamNode::sift(StreamId base, FunctionRef<Verdict(const StreamEntry&)> judge) {
  size_t removed = 0;
  walk(base, [&](const StreamEntry& entry) {
    const Verdict verdict = judge(entry);
    if (verdict == Verdict::kDelete && !entry.is_deleted()) {
      // The flags keep their size, so the walk keeps its place.
      pack_.replace(entry.start_, number(kDeleted | (entry.shares_names_ ? kSharesNames : 0)));
      ++removed;
    }
    return verdict != Verdict::kStop;
  });
  if (removed > 0) {
    const auto [live, deleted] = counts();
    set_counts({.live = live - removed, .deleted = deleted + removed});
  }
  return removed;
}

StreamNode::Counts StreamNode::counts() const {
  Position position = Listpack::begin();
  return {.live = read_number(pack_, position), .deleted = read_number(pack_, position)};
}

void StreamNode::set_counts(Counts counts) {
  pack_.splice(Listpack::begin(), 2, std::array{number(counts.live), number(counts.deleted)});
}

StreamNode::Header StreamNode::header() const {
  Position names = skip(pack_, Listpack::begin(), 2);
  const size_t count = read_number(pack_, names);
  return {.name_count = count, .names = names, .first_entry = skip(pack_, names, count + 1)};
}

bool StreamNode::has_names_of(StreamFields fields) const {
  Position position = skip(pack_, Listpack::begin(), 2);
  if (read_number(pack_, position) != fields.size() / 2) return false;
  for (size_t i = 0; i < fields.size(); i += 2) {
    if (pack_.read(position).text().view() != fields[i]) return false;
  }
  return true;
}

StreamEntry StreamNode::entry_at(Position position, const Header& header, StreamId base) const {
  StreamEntry entry;
  entry.pack_ = &pack_;
  entry.start_ = position;
  const uint64_t flags = read_number(pack_, position);
  entry.is_deleted_ = (flags & kDeleted) != 0;
  entry.shares_names_ = (flags & kSharesNames) != 0;
  entry.id_.ms = base.ms + read_number(pack_, position);
  entry.id_.seq = base.seq + read_number(pack_, position);
  entry.field_count_ = entry.shares_names_ ? header.name_count : read_number(pack_, position);
  entry.names_ = header.names;
  entry.fields_ = position;
  return entry;
}

}  // namespace baton
