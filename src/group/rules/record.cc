#include "group/rules/record.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

namespace baton::group {
namespace {

constexpr size_t kMostTerms = 64;
constexpr size_t kMostEvents = 32;
constexpr size_t kMostRemoved = 32;
constexpr size_t kGroupDigits = 24;
constexpr size_t kEpochDigits = 16;

template <class T>
void push_bounded(std::deque<T>& list, T item, size_t most) {
  list.push_back(std::move(item));
  if (list.size() > most) list.pop_front();
}

}  // namespace

size_t Roster::lease_quorum() const {
  return std::min(eligible.size(), acks > 0 ? acks : (eligible.size() + 1) / 2);
}

const MemberInfo* Record::find(const MemberId& member) const {
  const auto found = std::ranges::find(members, member, &MemberInfo::id);
  return found == members.end() ? nullptr : &*found;
}

const MemberInfo* Record::find_even_removed(const MemberId& member) const {
  const auto found = std::ranges::find(removed, member, &MemberInfo::id);
  return found == removed.end() ? find(member) : &*found;
}

bool Record::was_removed(const MemberId& member) const {
  return std::ranges::find(removed, member, &MemberInfo::id) != removed.end();
}

Position Record::rank(Position position) const {
  for (size_t i = terms.size(); i-- > 0;) {
    const Term& term = terms[i];
    if (term.epoch == position.epoch && position.offset < term.start) position.epoch = term.parent;
  }
  for (const Term& term : terms) {
    if (term.parent != 0 && position == Position{term.parent, term.start})
      position.epoch = term.epoch;
  }
  return position;
}

Record Record::successor() const {
  Record next = *this;
  ++next.version;
  return next;
}

void Record::add_event(UnixMs time, std::string kind, MemberId member, std::string detail) {
  push_bounded(events,
               {version, time, epoch, std::move(kind), std::move(member), std::move(detail)},
               kMostEvents);
}

void Record::remove(const MemberId& member) {
  const auto found = std::ranges::find(members, member, &MemberInfo::id);
  if (found == members.end()) return;
  if (forced == member) forced.clear();
  push_bounded(removed, *found, kMostRemoved);
  members.erase(found);
}

void Record::begin_term(const MemberId& member, Incarnation incarnation, Position from) {
  electing = false;
  forced.clear();
  primary = member;
  this->incarnation = incarnation;
  roster.eligible.clear();
  push_bounded(terms, {.epoch = epoch, .parent = rank(from).epoch, .start = from.offset},
               kMostTerms);
}

std::string stream_id(const Record& record, Epoch epoch) {
  return fmt::format("{}{:0{}x}", record.group_id.substr(0, kGroupDigits), epoch, kEpochDigits);
}

std::optional<Position> position_in(const Record& record, std::string_view stream, int64_t offset) {
  if (stream == record.origin && !record.terms.empty() && record.terms.front().parent == 0 &&
      offset <= record.terms.front().start) {
    return Position{.offset = offset};
  }
  const std::string_view group = std::string_view(record.group_id).substr(0, kGroupDigits);
  if (stream.size() != group.size() + kEpochDigits || !stream.starts_with(group))
    return std::nullopt;
  Position position{.offset = offset};
  const auto parsed =
      std::from_chars(stream.begin() + group.size(), stream.end(), position.epoch, 16);
  if (parsed.ptr != stream.end()) return std::nullopt;
  return position;
}

}  // namespace baton::group
