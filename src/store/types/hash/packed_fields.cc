#include "store/types/hash/packed_fields.h"

#include <array>
#include <string>
#include <vector>

namespace baton {
namespace {

constexpr int64_t kNoDeadline = 0;

}  // namespace

std::optional<FieldValue> PackedFields::find(std::string_view name) const {
  Position position = locate(name);
  if (position == pack_.end()) return std::nullopt;
  position = pack_.next(position);
  return FieldValue{.text = pack_.read(position).text(), .deadline = read_deadline(position)};
}

uint64_t PackedFields::scan(uint64_t /*cursor*/, FieldVisitor visit) const {
  for (Position position = Listpack::begin(); position != pack_.end();) {
    visit_field(position, visit);
  }
  return 0;
}

UnixMs PackedFields::first_deadline() const {
  if (!timed_ || pack_.empty()) return kNever;
  Position position = pack_.next(pack_.next(Listpack::begin()));
  return read_deadline(position);
}

UnixMs PackedFields::last_deadline() const {
  if (!timed_ || pack_.empty()) return kNever;
  Position position = pack_.previous(pack_.end());
  return read_deadline(position);
}

size_t PackedFields::count_expired(UnixMs now) const {
  size_t count = 0;
  for (Position position = Listpack::begin(); position != pack_.end(); ++count) {
    position = pack_.next(pack_.next(position));
    if (read_deadline(position) >= now) break;
  }
  return count;
}

void PackedFields::visit_first(FieldVisitor visit) const {
  Position position = Listpack::begin();
  visit_field(position, visit);
}

std::optional<UnixMs> PackedFields::put(const Field& field) {
  if (field.deadline != kNever && !timed_) add_deadlines();
  const std::array<Listpack::Element, 3> elements = {
      field.name, field.value, field.deadline == kNever ? kNoDeadline : field.deadline};
  std::optional<UnixMs> old_deadline;
  if (const Position name = locate(elements[0]); name != pack_.end()) {
    const Position value = pack_.next(name);
    Position deadline = pack_.next(value);
    old_deadline = read_deadline(deadline);
    if (old_deadline == field.deadline) {
      pack_.replace(value, elements[1]);
      return old_deadline;
    }
    pack_.erase(name, stride());
  }
  pack_.splice(first_after(field.deadline), 0, {elements.data(), stride()});
  return old_deadline;
}

void PackedFields::set_deadline(std::string_view name, UnixMs deadline) {
  const std::string value(find(name)->text.view());
  put({.name = name, .value = value, .deadline = deadline});
}

bool PackedFields::erase(std::string_view name) {
  const Position position = locate(name);
  if (position == pack_.end()) return false;
  pack_.erase(position, stride());
  return true;
}

UnixMs PackedFields::read_deadline(Position& position) const {
  const int64_t stored = timed_ ? *pack_.read(position).number() : kNoDeadline;
  return stored == kNoDeadline ? kNever : stored;
}

void PackedFields::visit_field(Position& position, FieldVisitor visit) const {
  const Listpack::Text name = pack_.read(position).text();
  const Listpack::Text value = pack_.read(position).text();
  visit({.name = name, .value = value, .deadline = read_deadline(position)});
}

PackedFields::Position PackedFields::first_after(UnixMs deadline) const {
  if (deadline >= last_deadline()) return pack_.end();
  Position start = Listpack::begin();
  while (start != pack_.end()) {
    Position position = pack_.next(pack_.next(start));
    if (read_deadline(position) > deadline) break;
    start = position;
  }
  return start;
}

void PackedFields::add_deadlines() {
  std::vector<Listpack::Element> elements;
  elements.reserve(3 * size());
  for (Position position = Listpack::begin(); position != pack_.end();) {
    elements.insert(elements.end(), {pack_.read(position), pack_.read(position), kNoDeadline});
  }
  Listpack triples;
  triples.splice(Listpack::begin(), 0, elements);
  pack_ = std::move(triples);
  timed_ = true;
}

}  // namespace baton
