#include "persistence/rdb/payload.h"

#include "persistence/rdb/crc64.h"
#include "persistence/rdb/encoder.h"

namespace baton::rdb {
namespace {

constexpr size_t kTrailerBytes = sizeof(uint16_t) + sizeof(uint64_t);

Entry::Owner read_entry(Reader& in, std::string_view key, UnixMs deadline,
                        const StoreSettings& settings) {
  const auto type = in.fixed<Type>();
  if (type == Type::kString) return Entry::make(key, in.string(), deadline);
  const auto decoder = decoder_for(type, in.version(), settings);
  std::unique_ptr<Value> value;
  while (decoder && !value && in.ok()) value = decoder->step(in);
  if (!value || (value->size() == 0 && value->type() != ValueType::kStream)) return nullptr;
  return Entry::make(key, std::move(value), deadline);
}

std::string dump_as(Version version, const Entry& entry, bool compress) {
  Buffer payload;
  Writer out(payload, version, compress);
  out.type(type_of(entry, version));
  write_value(out, entry);
  seal(payload, version);
  return std::string(payload.view());
}

}  // namespace

std::string dump(const Entry& entry, bool compress) {
  return dump_as(entry.has_expiring_fields() ? kRedisFieldExpiry : kBaseVersion, entry, compress);
}

std::string dump_for_any_server(const Entry& entry) { return dump_as(kBaseVersion, entry, true); }

Result<Entry::Owner> restore(std::string_view payload, std::string_view key, UnixMs deadline,
                             const StoreSettings& settings) {
  auto in = unseal(payload);
  if (!in) return fail("DUMP payload version or checksum are wrong");
  Entry::Owner entry = read_entry(*in, key, deadline, settings);
  if (!entry || !in->ok() || in->position() != payload.size() - kTrailerBytes) {
    return fail("Bad data format");
  }
  return entry;
}

void seal(Buffer& payload, Version version) {
  Writer out(payload, version, false);
  out.fixed(static_cast<uint16_t>(version.number));
  out.fixed(crc64(0, payload.view()));
}

std::optional<Reader> unseal(std::string_view payload) {
  constexpr int kBeyondAnyRelease = 1000;
  if (payload.size() < kTrailerBytes) return std::nullopt;
  const std::string_view body = payload.substr(0, payload.size() - kTrailerBytes);
  const int number = load<uint16_t>(body.end());
  const uint64_t crc = crc64(0, payload.substr(0, body.size() + sizeof(uint16_t)));
  if (number >= kBeyondAnyRelease || crc != load<uint64_t>(body.end() + sizeof(uint16_t))) {
    return std::nullopt;
  }
  const Family family = number >= kValkeyFieldExpiry.number ? Family::kValkey : Family::kRedis;
  return Reader(body, {.family = family, .number = number});
}

}  // namespace baton::rdb
