#include "store/types/hash.h"

#include <algorithm>

#include "persistence/rdb/codecs/codecs.h"
#include "persistence/rdb/codecs/packed.h"

// The payloads, by type:
//
//   kHash                             count | (name, value)...
//   kValkeyHashWithDeadlines          count | (name, value, deadline or -1)...
//   kRedisHashWithDeadlines           first deadline | count | (offset or 0, name, value)...
//   kRedisHashListpackWithDeadlines   first deadline | listpack of (name, value, deadline or 0)...
//   kHashListpack, kHashZiplist       one string that packs (name, value)...
//   kHashZipmap                       the same, in the oldest packing
//
// An offset is one more than the milliseconds from the first deadline.
namespace baton::rdb {
namespace {

constexpr UnixMs kValkeyNoDeadline = -1;
// In the year 10889. Redis refuses a file with a later one.
constexpr UnixMs kRedisLastDeadline = (UnixMs{1} << 48) - 1;
constexpr std::string_view kBadDeadline = "a hash field has an impossible deadline";

bool holds_deadlines(Version version, Version first) {
  return version.family == first.family && version.number >= first.number;
}

Type type_of(const Value& value, Version version) {
  if (value.first_field_deadline() != kNever) {
    if (holds_deadlines(version, kValkeyFieldExpiry)) return Type::kValkeyHashWithDeadlines;
    if (holds_deadlines(version, kRedisFieldExpiry)) return Type::kRedisHashWithDeadlines;
  }
  return static_cast<const Hash&>(value).pairs() != nullptr ? Type::kHashListpack : Type::kHash;
}

void write_field(Writer& out, Type type, const Field& field, UnixMs first_deadline) {
  const bool timed = field.deadline != kNever;
  if (type == Type::kRedisHashWithDeadlines) {
    const UnixMs offset = std::min(field.deadline, kRedisLastDeadline) - first_deadline + 1;
    out.length(timed ? static_cast<uint64_t>(offset) : 0);
  }
  out.string(field.name);
  out.string(field.value);
  if (type == Type::kValkeyHashWithDeadlines) out.fixed(timed ? field.deadline : kValkeyNoDeadline);
}

// The cursor holds that of Hash::scan().
bool write_part(const Value& value, WriteCursor& cursor, Writer& out) {
  const auto& hash = static_cast<const Hash&>(value);
  const Type type = type_of(hash, out.version());
  if (type == Type::kHashListpack) {
    out.string(hash.pairs()->bytes());
    return false;
  }
  const UnixMs first_deadline = std::min(hash.first_field_deadline(), kRedisLastDeadline);
  if (cursor.position == 0) {
    if (type == Type::kRedisHashWithDeadlines) out.fixed(first_deadline);
    out.length(hash.size());
  }
  size_t bytes = 0;
  do {
    cursor.position = hash.scan(cursor.position, [&](const Field& field) {
      write_field(out, type, field, first_deadline);
      bytes += 2 + field.name.size() + field.value.size();
    });
  } while (cursor.position != 0 && bytes < 32 * kKiB);
  return cursor.position != 0;
}

class HashDecoder final : public Decoder {
 public:
  HashDecoder(Type type, const StoreSettings& settings) : type_(type), settings_(settings) {}

  std::unique_ptr<Value> step(Reader& in) override {
    switch (type_) {
      case Type::kHashListpack: adopt_pairs(in, read_listpack(in)); break;
      case Type::kHashZiplist: adopt_pairs(in, read_ziplist(in)); break;
      case Type::kHashZipmap: read_zipmap(in); break;
      case Type::kRedisHashListpackWithDeadlines: read_triples(in); break;
      default:
        count_ ? read_field(in) : read_count(in);
        if (in.ok() && hash_->size() < *count_) return nullptr;
    }
    return in.ok() ? std::move(hash_) : nullptr;
  }

 private:
  void add(Reader& in, const Field& field) {
    if (field.deadline < 0) in.damaged(kBadDeadline);
    if (in.ok() && hash_->put(field, settings_)) in.damaged("a hash has a field twice");
  }

  void read_count(Reader& in) {
    if (type_ == Type::kRedisHashWithDeadlines) first_deadline_ = in.fixed<UnixMs>();
    if (const uint64_t count = in.length(); in.ok()) count_ = count;
  }

  void read_field(Reader& in) {
    const uint64_t offset = type_ == Type::kRedisHashWithDeadlines ? in.length() : 0;
    Field field{.name = in.string(), .value = in.string()};
    if (offset != 0 && __builtin_add_overflow(first_deadline_, offset - 1, &field.deadline)) {
      in.damaged(kBadDeadline);
    }
    if (type_ == Type::kValkeyHashWithDeadlines) {
      const auto deadline = in.fixed<UnixMs>();
      if (deadline != kValkeyNoDeadline) field.deadline = std::min(deadline, kNever - 1);
    }
    add(in, field);
  }

  void adopt_pairs(Reader& in, std::optional<Listpack> pairs) {
    if (!pairs) return;
    if (pairs->size() % 2 != 0) return in.damaged("a hash has a field without a value");
    hash_ = Hash::from_pairs(std::move(*pairs), settings_);
    if (!hash_) in.damaged("a hash has a field twice");
  }

  void read_triples(Reader& in) {
    in.fixed<UnixMs>();
    const auto triples = read_listpack(in);
    if (triples && triples->size() % 3 != 0) in.damaged("a hash has a field without a deadline");
    for (auto at = Listpack::begin(); in.ok() && at != triples->end();) {
      const Listpack::Text name = triples->read(at).text();
      const Listpack::Text value = triples->read(at).text();
      const UnixMs deadline = triples->read(at).number().value_or(-1);
      add(in, {.name = name, .value = value, .deadline = deadline == 0 ? kNever : deadline});
    }
  }

  // count (u8) | (name size, name, value size, padding size (u8), value, padding)... | 0xFF
  //
  // A size is one byte, or 0xFE and four. A count of 0xFE or more says nothing.
  void read_zipmap(Reader& in) {
    constexpr uint8_t kLong = 0xFE;
    constexpr uint8_t kTerminator = 0xFF;
    const std::string_view bytes = in.string();
    Reader map(bytes, in.version());
    const auto size_from = [&](uint8_t first) -> uint32_t {
      if (first == kTerminator) map.damaged("ends early");
      return first == kLong ? map.fixed<uint32_t>() : first;
    };
    const auto count = map.fixed<uint8_t>();
    while (map.ok() && in.ok()) {
      const auto first = map.fixed<uint8_t>();
      if (first == kTerminator) break;
      const std::string_view name = map.raw(size_from(first));
      const uint32_t value_size = size_from(map.fixed<uint8_t>());
      const auto padding = map.fixed<uint8_t>();
      const std::string_view value = map.raw(value_size);
      map.raw(padding);
      if (map.ok()) add(in, {.name = name, .value = value});
    }
    if (!map.ok() || map.position() != bytes.size() || (count < kLong && count != hash_->size())) {
      in.damaged("a zipmap is malformed");
    }
  }

  Type type_;
  StoreSettings settings_;
  std::unique_ptr<Hash> hash_ = std::make_unique<Hash>();
  std::optional<uint64_t> count_;
  UnixMs first_deadline_ = 0;
};

bool reads(Type type, Family family) {
  switch (type) {
    case Type::kHash:
    case Type::kHashZipmap:
    case Type::kHashZiplist:
    case Type::kHashListpack: return true;
    case Type::kValkeyHashWithDeadlines: return family == Family::kValkey;
    case Type::kRedisHashWithDeadlines:
    case Type::kRedisHashListpackWithDeadlines: return family == Family::kRedis;
    default: return false;
  }
}

std::unique_ptr<Decoder> make_decoder(Type type, Version version, const StoreSettings& settings) {
  return reads(type, version.family) ? std::make_unique<HashDecoder>(type, settings) : nullptr;
}

}  // namespace

const Codec kHashCodec{.type_of = type_of, .write_part = write_part, .decoder_for = make_decoder};

}  // namespace baton::rdb
