#include "store/types/set.h"

#include "persistence/rdb/codecs/codecs.h"
#include "persistence/rdb/codecs/packed.h"

namespace baton::rdb {
namespace {

// Redis 7.0 does not read a set's listpack, so that goes member by member, as a table does.
Type type_of(const Value& value, Version /*version*/) {
  return static_cast<const Set&>(value).intset() != nullptr ? Type::kSetIntset : Type::kSet;
}

// The cursor holds that of Set::scan().
bool write_part(const Value& value, WriteCursor& cursor, Writer& out) {
  const auto& set = static_cast<const Set&>(value);
  if (const Intset* numbers = set.intset()) {
    out.string(numbers->bytes());
    return false;
  }
  if (cursor.position == 0) out.length(set.size());
  size_t written = 0;
  do {
    cursor.position = set.scan(cursor.position, [&](std::string_view member) {
      out.string(member);
      written += 1 + member.size();
    });
  } while (cursor.position != 0 && written < 16 * kKiB);
  return cursor.position != 0;
}

class SetDecoder final : public Decoder {
 public:
  SetDecoder(Type type, const StoreSettings& settings) : type_(type), settings_(settings) {}

  std::unique_ptr<Value> step(Reader& in) override {
    if (type_ == Type::kSetIntset) return read_intset(in);
    if (type_ == Type::kSetListpack) return read_packed(in);
    if (members_left_) {
      add(in, in.string());
      if (in.ok()) --*members_left_;
    } else if (const uint64_t count = in.length(); in.ok()) {
      members_left_ = count;
    }
    return members_left_ == 0U ? std::move(set_) : nullptr;
  }

 private:
  std::unique_ptr<Value> read_intset(Reader& in) const {
    auto numbers = Intset::from_bytes(in.string());
    if (!numbers) in.damaged("an intset is malformed or out of order");
    return in.ok() ? std::make_unique<Set>(std::move(*numbers), settings_) : nullptr;
  }

  std::unique_ptr<Value> read_packed(Reader& in) {
    const auto members = read_listpack(in);
    for (auto at = Listpack::begin(); in.ok() && at != members->end();) {
      add(in, members->read(at).text());
    }
    return in.ok() ? std::move(set_) : nullptr;
  }

  void add(Reader& in, std::string_view member) {
    if (in.ok() && !set_->insert(member, settings_)) in.damaged("a set has a member twice");
  }

  Type type_;
  const StoreSettings& settings_;
  std::optional<uint64_t> members_left_;
  std::unique_ptr<Set> set_ = std::make_unique<Set>();
};

std::unique_ptr<Decoder> make_decoder(Type type, Version /*version*/,
                                      const StoreSettings& settings) {
  const bool is_set = type == Type::kSet || type == Type::kSetIntset || type == Type::kSetListpack;
  return is_set ? std::make_unique<SetDecoder>(type, settings) : nullptr;
}

}  // namespace

const Codec kSetCodec{.type_of = type_of, .write_part = write_part, .decoder_for = make_decoder};

}  // namespace baton::rdb
