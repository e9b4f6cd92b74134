#include "store/types/sorted_set.h"

#include <cmath>
#include <limits>
#include <optional>

#include "persistence/rdb/codecs/codecs.h"
#include "persistence/rdb/codecs/packed.h"

namespace baton::rdb {
namespace {

constexpr size_t kPartBytes = 32 * kKiB;

Type type_of(const Value& value, Version /*version*/) {
  return static_cast<const SortedSet&>(value).packed() ? Type::kSortedSetListpack
                                                       : Type::kSortedSet;
}

// Members go highest first, the order in which Redis loads them fastest. The cursor counts them.
bool write_part(const Value& value, WriteCursor& cursor, Writer& out) {
  const auto& set = static_cast<const SortedSet&>(value);
  if (const PackedScores* packed = set.packed()) {
    out.string(packed->listpack().bytes());
    return false;
  }
  if (cursor.position == 0) out.length(set.size());
  size_t bytes = 0;
  const Ranks left{.begin = 0, .end = set.size() - cursor.position};
  set.for_each_while(left, Order::kDescending, [&](std::string_view member, double score) {
    out.string(member);
    out.fixed(score);
    ++cursor.position;
    bytes += member.size() + sizeof score;
    return bytes < kPartBytes;
  });
  return cursor.position < set.size();
}

// A length byte and digits. The three highest lengths stand for what has no digits.
double read_text_score(Reader& in) {
  constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
  constexpr double kInfinity = std::numeric_limits<double>::infinity();
  switch (const auto length = in.fixed<uint8_t>()) {
    case 253: return kNan;
    case 254: return kInfinity;
    case 255: return -kInfinity;
    default: return parse_double(in.raw(length)).value_or(kNan);
  }
}

// A count, and then each member with its score, in any order.
class MemberDecoder final : public Decoder {
 public:
  MemberDecoder(Type type, const StoreSettings& settings) : type_(type), settings_(settings) {}

  std::unique_ptr<Value> step(Reader& in) override {
    if (count_) {
      read_member(in);
    } else if (const uint64_t count = in.length(); in.ok()) {
      count_ = count;
    }
    if (!in.ok() || set_->size() < *count_) return nullptr;
    set_->compact(settings_);
    return std::move(set_);
  }

 private:
  void read_member(Reader& in) {
    const std::string_view member = in.string();
    const double score = type_ == Type::kSortedSet ? in.fixed<double>() : read_text_score(in);
    if (std::isnan(score)) in.damaged("a sorted set has a score that is not a number");
    if (!in.ok()) return;
    const auto unless_present = [&](std::optional<double> old_score) {
      if (old_score) in.damaged("a sorted set has the same member twice");
      return score;
    };
    set_->update(member, unless_present, settings_);
  }

  Type type_;
  StoreSettings settings_;
  std::optional<uint64_t> count_;
  std::unique_ptr<SortedSet> set_ = std::make_unique<SortedSet>(ScoreTable());
};

class PackedDecoder final : public Decoder {
 public:
  PackedDecoder(Type type, const StoreSettings& settings) : type_(type), settings_(settings) {}

  std::unique_ptr<Value> step(Reader& in) override {
    auto pack = type_ == Type::kSortedSetListpack ? read_listpack(in) : read_ziplist(in);
    if (!pack) return nullptr;
    auto members = PackedScores::from_listpack(std::move(*pack));
    if (members) return std::make_unique<SortedSet>(std::move(*members), settings_);
    in.damaged(members.message());
    return nullptr;
  }

 private:
  Type type_;
  StoreSettings settings_;
};

std::unique_ptr<Decoder> make_decoder(Type type, Version /*version*/,
                                      const StoreSettings& settings) {
  switch (type) {
    case Type::kSortedSet:
    case Type::kSortedSetTextScores: return std::make_unique<MemberDecoder>(type, settings);
    case Type::kSortedSetListpack:
    case Type::kSortedSetZiplist: return std::make_unique<PackedDecoder>(type, settings);
    default: return nullptr;
  }
}

}  // namespace

const Codec kSortedSetCodec{
    .type_of = type_of, .write_part = write_part, .decoder_for = make_decoder};

}  // namespace baton::rdb
