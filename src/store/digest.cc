#include "store/digest.h"

#include <array>

#include "base/numbers.h"
#include "io/sha.h"
#include "store/types/hash.h"
#include "store/types/list.h"
#include "store/types/set.h"
#include "store/types/sorted_set.h"
#include "store/types/stream.h"

namespace baton {
namespace {

struct Digest {
  // In any order.
  void add(std::string_view input) {
    const std::string hash = io::sha1(input);
    for (size_t i = 0; i < bytes.size(); ++i) bytes[i] = static_cast<char>(bytes[i] ^ hash[i]);
  }
  // In this order.
  Digest& chain(std::string_view input) {
    add(input);
    bytes = io::sha1(bytes);
    return *this;
  }
  void chain(uint32_t number) {
    std::array<char, sizeof number> big_endian{};
    store(big_endian.data(), swap_bytes(number));
    chain({big_endian.data(), big_endian.size()});
  }

  std::string bytes = std::string(20, '\0');
};

template <class T>
const T& as(const Entry& entry) {
  return static_cast<const T&>(*entry.value());
}

void add_field(Digest& digest, const Field& field) {
  Digest pair;
  pair.chain(field.name).chain(field.value);
  if (field.deadline != kNever) pair.add("!!hexpire!!");
  digest.add(pair.bytes);
}

void add_stream(Digest& digest, const Stream& stream) {
  stream.visit({}, [&](const StreamEntry& entry) {
    digest.chain(std::to_string(entry.id().ms) + "." + std::to_string(entry.id().seq));
    entry.for_each_field([&](auto name, auto value) { digest.chain(name).chain(value); });
    return true;
  });
}

void add_value(Digest& digest, const Entry& entry) {
  constexpr std::array<uint32_t, 6> kTypeNumbers = {0, 1, 2, 3, 4, 6};
  digest.chain(kTypeNumbers[static_cast<size_t>(entry.type())]);
  switch (entry.type()) {
    case ValueType::kString: digest.chain(entry.string()); break;
    case ValueType::kList: as<List>(entry).for_each([&](auto item) { digest.chain(item); }); break;
    case ValueType::kSet: as<Set>(entry).for_each([&](auto member) { digest.add(member); }); break;
    case ValueType::kSortedSet:
      as<SortedSet>(entry).for_each([&](std::string_view member, double score) {
        add_field(digest, {.name = member, .value = NumberText(score)});
      });
      break;
    case ValueType::kHash:
      as<Hash>(entry).for_each([&](const Field& field) { add_field(digest, field); });
      break;
    case ValueType::kStream: add_stream(digest, as<Stream>(entry)); break;
  }
  if (entry.deadline() != kNever) digest.add("!!expire!!");
}

}  // namespace

std::string digest_of(const Dataset& dataset) {
  Digest all;
  for (uint32_t db = 0; db < dataset.size(); ++db) {
    if (dataset[db]->keys().empty()) continue;
    all.chain(db);
    dataset[db]->keys().for_each([&](const Entry& entry) {
      Digest one;
      add_value(one.chain(entry.key()), entry);
      all.add(one.bytes);
    });
  }
  return all.bytes;
}

std::string digest_of(const Entry* entry) {
  Digest digest;
  if (entry != nullptr) add_value(digest, *entry);
  return digest.bytes;
}

}  // namespace baton
