#pragma once

#include <cstdint>
#include <string_view>

#include "base/bytes.h"
#include "base/memory.h"
#include "base/pinned.h"

namespace baton {

// A member of a large sorted set, in one allocation:
//
//   score (8) | length (1) | bytes                    if shorter than 255 bytes
//   score (8) | 0xFF | length (4) | bytes             otherwise
class ScoredMember : Pinned {
 public:
  using Owner = Allocated<ScoredMember>;

  static Owner make(std::string_view name, double score) {
    const bool is_long = name.size() >= kLong;
    const size_t length_bytes = is_long ? 1 + sizeof(uint32_t) : 1;
    Owner member(new (allocate(sizeof(ScoredMember) + length_bytes + name.size()))
                     ScoredMember(score));
    char* length = reinterpret_cast<char*>(member.get() + 1);
    store(length, is_long ? kLong : static_cast<uint8_t>(name.size()));
    if (is_long) store(length + 1, static_cast<uint32_t>(name.size()));
    copy_bytes(length + length_bytes, name);
    return member;
  }

  std::string_view key() const {
    const char* length = reinterpret_cast<const char*>(this + 1);
    if (load<uint8_t>(length) != kLong) return {length + 1, load<uint8_t>(length)};
    return {length + 1 + sizeof(uint32_t), load<uint32_t>(length + 1)};
  }
  double score() const { return score_; }
  // Not while it is in a RankedTree.
  void set_score(double score) { score_ = score; }

 private:
  static constexpr uint8_t kLong = 0xFF;

  explicit ScoredMember(double score) : score_(score) {}

  double score_;
};

}  // namespace baton
