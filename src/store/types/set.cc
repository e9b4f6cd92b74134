#include "store/types/set.h"

#include <algorithm>
#include <unordered_set>
#include <vector>

#include "base/random.h"

namespace baton {
namespace {

size_t most_numbers(const StoreSettings& settings) {
  return std::min(settings.set_max_intset_entries, Intset::kMostNumbers);
}

// Whether a listpack of `count` members in `bytes` may take one more.
bool has_room(size_t count, size_t bytes, std::string_view member, const StoreSettings& settings) {
  return count < settings.set_max_listpack_entries &&
         member.size() <= settings.set_max_listpack_value &&
         bytes + member.size() < Listpack::kMostBytes;
}

}  // namespace

Allocated<Set::Member> Set::Member::make(std::string_view text) {
  const bool is_long = text.size() >= kLong;
  const size_t header = sizeof(Member) + (is_long ? sizeof(size_t) : 0);
  auto* const block = static_cast<char*>(allocate(header + text.size()));
  Allocated<Member> member(new (block) Member);
  member->short_size_ = is_long ? kLong : static_cast<uint8_t>(text.size());
  if (is_long) store(block + sizeof(Member), text.size());
  copy_bytes(block + header, text);
  return member;
}

std::string_view Set::Member::key() const {
  const auto* const rest = reinterpret_cast<const char*>(this + 1);
  if (short_size_ != kLong) return {rest, short_size_};
  return {rest + sizeof(size_t), load<size_t>(rest)};
}

Set::Set(Intset numbers, const StoreSettings& settings) : form_(std::move(numbers)) {
  if (size() > most_numbers(settings)) form_ = to_table();
}

bool Set::contains(std::string_view member) const {
  if (const Table* members = table()) return members->find(member) != nullptr;
  if (const Listpack* members = listpack()) return members->find(member) != members->end();
  const auto number = parse_int(member);
  return number && intset()->contains(*number);
}

void Set::for_each(Visitor visit) const {
  if (const Intset* numbers = intset()) {
    for (size_t i = 0; i < numbers->size(); ++i) visit(NumberText(numbers->at(i)));
  } else if (const Listpack* members = listpack()) {
    for (auto at = Listpack::begin(); at != members->end();) visit(members->read(at).text());
  } else {
    table()->for_each([&](const Member& member) { visit(member.key()); });
  }
}

uint64_t Set::scan(uint64_t cursor, Visitor visit) const {
  if (const Table* members = table()) {
    return members->scan(cursor, [&](const Member& member) { visit(member.key()); });
  }
  for_each(visit);
  return 0;
}

Listpack::Text Set::random() const {
  if (const Table* members = table()) return Listpack::Text(members->random()->key());
  const size_t index = random_below(size());
  if (const Listpack* members = listpack()) return members->at(members->seek(index)).text();
  return Listpack::Text(intset()->at(index));
}

void Set::sample(size_t count, Visitor visit) const {
  size_t unseen = size();
  // While few are wanted, a draw seldom repeats, and drawing is cheaper than a pass over all.
  if (const Table* members = table(); members != nullptr && count < unseen / 8) {
    std::unordered_set<const Member*> drawn(count);
    while (drawn.size() < count) {
      const Member* member = members->random();
      if (drawn.insert(member).second) visit(member->key());
    }
    return;
  }
  for_each([&](std::string_view member) {
    if (random_below(unseen--) >= count) return;
    --count;
    visit(member);
  });
}

bool Set::insert(std::string_view member, const StoreSettings& settings) {
  if (auto* numbers = std::get_if<Intset>(&form_)) {
    const auto number = parse_int(member);
    if (number && numbers->size() < most_numbers(settings)) return numbers->insert(*number);
    if (number && numbers->contains(*number)) return false;
    leave_intset_for(member, settings);
  }
  if (auto* members = std::get_if<Listpack>(&form_)) {
    const Listpack::Element element(member);
    if (members->find(element) != members->end()) return false;
    if (has_room(members->size(), members->bytes().size(), member, settings)) {
      members->append(element);
      return true;
    }
    form_ = to_table();
  }
  Table& members = *std::get<std::unique_ptr<Table>>(form_);
  const HashedKey key(member);
  if (members.find(key) != nullptr) return false;
  members.insert(Member::make(member), key.hash);
  return true;
}

bool Set::erase(std::string_view member) {
  if (auto* numbers = std::get_if<Intset>(&form_)) {
    const auto number = parse_int(member);
    return number && numbers->erase(*number);
  }
  if (auto* members = std::get_if<Listpack>(&form_)) {
    const auto position = members->find(member);
    if (position == members->end()) return false;
    members->erase(position);
    return true;
  }
  Table& members = *std::get<std::unique_ptr<Table>>(form_);
  const HashedKey key(member);
  Member* found = members.find(key);
  if (found != nullptr) members.erase(found, key.hash);
  return found != nullptr;
}

std::string_view Set::encoding() const {
  if (intset() != nullptr) return "intset";
  return listpack() != nullptr ? "listpack" : "hashtable";
}

size_t Set::size() const {
  if (const Table* members = table()) return members->size();
  return listpack() != nullptr ? listpack()->size() : intset()->size();
}

size_t Set::memory(size_t samples) const {
  const Table* members = table();
  if (members == nullptr)
    return sizeof(Set) + (listpack() ? listpack()->memory() : intset()->memory());
  size_t seen = 0;
  size_t bytes = 0;
  uint64_t cursor = 0;
  do {
    cursor = members->scan(cursor, [&](const Member& member) {
      ++seen;
      bytes += allocated_size(&member);
    });
  } while (cursor != 0 && (samples == 0 || seen < samples));
  const double mean = seen == 0 ? 0 : static_cast<double>(bytes) / static_cast<double>(seen);
  return sizeof(Set) + allocated_size(members) + members->memory() +
         static_cast<size_t>(mean * static_cast<double>(members->size()));
}

std::unique_ptr<Value> Set::clone() const {
  auto copy = std::make_unique<Set>();
  if (const Intset* numbers = intset()) {
    copy->form_.emplace<Intset>(*numbers);
  } else if (const Listpack* members = listpack()) {
    copy->form_.emplace<Listpack>(*members);
  } else {
    copy->form_ = to_table();
  }
  return copy;
}

const Set::Table* Set::table() const {
  const auto* owner = std::get_if<std::unique_ptr<Table>>(&form_);
  return owner == nullptr ? nullptr : owner->get();
}

// As in Redis, an intset that has too many numbers becomes a table, even if a listpack would do.
void Set::leave_intset_for(std::string_view member, const StoreSettings& settings) {
  constexpr size_t kMostBytesEach = 10;
  const Intset& numbers = *intset();
  const size_t count = numbers.size();
  const auto is_short = [&](size_t index) {
    return NumberText(numbers.at(index)).view().size() <= settings.set_max_listpack_value;
  };
  if (has_room(count, count * kMostBytesEach, member, settings) &&
      (count == 0 || (!parse_int(member) && is_short(0) && is_short(count - 1)))) {
    form_ = to_listpack();
  } else {
    form_ = to_table();
  }
}

Listpack Set::to_listpack() const {
  std::vector<Listpack::Element> elements;
  elements.reserve(size());
  for (size_t i = 0; i < size(); ++i) elements.emplace_back(intset()->at(i));
  Listpack members;
  members.splice(Listpack::begin(), 0, elements);
  return members;
}

std::unique_ptr<Set::Table> Set::to_table() const {
  auto members = std::make_unique<Table>();
  for_each([&](std::string_view text) { members->insert(Member::make(text), hash_bytes(text)); });
  return members;
}

}  // namespace baton
