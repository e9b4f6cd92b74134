#include "store/types/hash.h"

#include <algorithm>
#include <unordered_set>

#include "base/check.h"
#include "base/random.h"

namespace baton {
namespace {

// Calls `action` with whichever form a hash has.
template <class Form, class Action>
auto with_fields(Form& form, Action action) {
  if (auto* packed = std::get_if<PackedFields>(&form)) return action(*packed);
  return action(*std::get<std::unique_ptr<FieldTable>>(form));
}

// The formats take 0 and -1 to mean "none", and one moment long past is as good as another.
UnixMs storable(UnixMs deadline) { return std::max<UnixMs>(deadline, 1); }

bool is_short(const Field& field, const StoreSettings& settings) {
  return std::max(field.name.size(), field.value.size()) <= settings.hash_max_listpack_value;
}

}  // namespace

Hash::Lottery::Lottery(const Hash& hash, UnixMs now)
    : now_(now), table_(hash.table_to_draw_from(hash.count(now))) {
  if (table_ != nullptr) return;
  hash.for_each([&](const Field& field) { copies_.push_back(FieldRecord::make(field)); }, now);
  BATON_CHECK(!copies_.empty());
}

Field Hash::Lottery::draw() const {
  if (table_ == nullptr) return copies_[random_below(copies_.size())]->field();
  for (;;) {
    const Field field = table_->random().field();
    if (field.deadline >= now_) return field;
  }
}

std::unique_ptr<Hash> Hash::from_pairs(Listpack pairs, const StoreSettings& settings) {
  if (pairs.size() % 2 != 0) return nullptr;
  auto hash = std::make_unique<Hash>();
  hash->form_ = PackedFields(std::move(pairs));
  const size_t size = hash->size();
  bool fits = size <= settings.hash_max_listpack_entries;
  std::vector<uint64_t> name_hashes;
  name_hashes.reserve(size);
  hash->for_each([&](const Field& field) {
    fits = fits && is_short(field, settings);
    name_hashes.push_back(hash_bytes(field.name));
  });
  std::ranges::sort(name_hashes);
  if (fits && std::ranges::adjacent_find(name_hashes) == name_hashes.end()) return hash;
  hash->form_ = hash->to_table();
  return hash->size() == size ? std::move(hash) : nullptr;
}

const Listpack* Hash::pairs() const {
  return packed() != nullptr && !packed()->timed() ? &packed()->listpack() : nullptr;
}

std::optional<FieldValue> Hash::find(std::string_view name, UnixMs now) const {
  auto found = with_fields(form_, [&](const auto& fields) { return fields.find(name); });
  if (found && found->deadline < now) found.reset();
  return found;
}

size_t Hash::count(UnixMs now) const {
  return with_fields(form_,
                     [&](const auto& fields) { return fields.size() - fields.count_expired(now); });
}

void Hash::for_each(FieldVisitor visit, UnixMs now) const {
  uint64_t cursor = 0;
  do {
    cursor = scan(cursor, [&](const Field& field) {
      if (field.deadline >= now) visit(field);
    });
  } while (cursor != 0);
}

uint64_t Hash::scan(uint64_t cursor, FieldVisitor visit) const {
  return with_fields(form_, [&](const auto& fields) { return fields.scan(cursor, visit); });
}

void Hash::sample(size_t count, UnixMs now, FieldVisitor visit) const {
  size_t unseen = this->count(now);
  // While few are wanted, a draw seldom repeats, and drawing is cheaper than a pass over all.
  if (const FieldTable* table = table_to_draw_from(unseen);
      table != nullptr && count < unseen / 8) {
    std::unordered_set<const FieldRecord*> drawn(count);
    while (drawn.size() < count) {
      const FieldRecord& record = table->random();
      if (record.deadline() >= now && drawn.insert(&record).second) visit(record.field());
    }
    return;
  }
  const auto offer = [&](const Field& field) {
    if (random_below(unseen--) >= count) return;
    --count;
    visit(field);
  };
  for_each(offer, now);
}

std::optional<UnixMs> Hash::put(Field field, const StoreSettings& settings) {
  field.deadline = storable(field.deadline);
  if (auto* fields = std::get_if<PackedFields>(&form_)) {
    const size_t bytes = fields->listpack().bytes().size() + field.name.size() + field.value.size();
    if (is_short(field, settings) && bytes < Listpack::kMostBytes) {
      const auto replaced = fields->put(field);
      if (fields->size() > settings.hash_max_listpack_entries) form_ = to_table();
      return replaced;
    }
    form_ = to_table();
  }
  return std::get<std::unique_ptr<FieldTable>>(form_)->put(field);
}

void Hash::set_deadline(std::string_view name, UnixMs deadline) {
  with_fields(form_, [&](auto& fields) { fields.set_deadline(name, storable(deadline)); });
}

bool Hash::erase(std::string_view name) {
  return with_fields(form_, [&](auto& fields) { return fields.erase(name); });
}

std::string_view Hash::encoding() const {
  if (packed() == nullptr) return "hashtable";
  return packed()->timed() ? "listpackex" : "listpack";
}

size_t Hash::size() const {
  return with_fields(form_, [](const auto& fields) { return fields.size(); });
}

size_t Hash::memory(size_t samples) const {
  return sizeof(Hash) +
         with_fields(form_, [&](const auto& fields) { return fields.memory(samples); });
}

std::unique_ptr<Value> Hash::clone() const {
  auto copy = std::make_unique<Hash>();
  if (packed() != nullptr) {
    copy->form_.emplace<PackedFields>(*packed());
  } else {
    copy->form_ = to_table();
  }
  return copy;
}

UnixMs Hash::first_field_deadline() const {
  return with_fields(form_, [](const auto& fields) { return fields.first_deadline(); });
}

bool Hash::all_fields_expired(UnixMs now) const {
  return with_fields(form_, [](const auto& fields) { return fields.last_deadline(); }) < now;
}

std::vector<std::string> Hash::remove_expired_fields(UnixMs now, size_t most) {
  std::vector<std::string> names;
  with_fields(form_, [&](auto& fields) {
    while (names.size() < most && fields.first_deadline() < now) {
      fields.visit_first([&](const Field& field) { names.emplace_back(field.name); });
      fields.erase(names.back());
    }
  });
  return names;
}

const FieldTable* Hash::table_to_draw_from(size_t alive) const {
  const auto* table = std::get_if<std::unique_ptr<FieldTable>>(&form_);
  return table != nullptr && 2 * alive >= size() ? table->get() : nullptr;
}

std::unique_ptr<FieldTable> Hash::to_table() const {
  auto table = std::make_unique<FieldTable>();
  for_each([&](const Field& field) { table->put(field); });
  return table;
}

}  // namespace baton
