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

bool Record::was_removed(const MemberId& member) const {
  return std::ranges::find(removed, member) != removed.end();
}

Position Record::rank(Position position) const {
  for (size_t i = terms.size(); i-- > 0;) {
    const Term& term = terms[i];
    if (term.epoch == position.epoch && position.offset < term.start) position.epoch = term.parent;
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
  std::erase_if(members, [&](const MemberInfo& info) { return info.id == member; });
  push_bounded(removed, member, kMostRemoved);
}

void Record::begin_term(const MemberId& member, Incarnation run, Position from) {
  electing = false;
  forced.clear();
  primary = member;
  incarnation = run;
  roster.eligible.clear();
  push_bounded(terms, {.epoch = epoch, .parent = rank(from).epoch, .start = from.offset},
               kMostTerms);
}

std::string stream_id(const Record& record, Epoch epoch) {
  return fmt::format("{}{:016x}", record.group_id.substr(0, kGroupDigits), epoch);
}

std::optional<Position> position_in(const Record& record, std::string_view stream, int64_t offset) {
  if (!stream.empty() && stream == record.origin && !record.terms.empty() &&
      record.terms.front().parent == 0 && offset <= record.terms.front().start) {
    return Position{.offset = offset};
  }
  Position position{.offset = offset};
  const std::string_view digits = stream.substr(std::min(kGroupDigits, stream.size()));
  std::from_chars(digits.begin(), digits.end(), position.epoch, 16);
  if (stream != stream_id(record, position.epoch)) return std::nullopt;
  return position;
}

}  // namespace baton::group
