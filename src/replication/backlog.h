#pragma once

#include <array>
#include <cstdint>
#include <deque>
#include <memory>
#include <string_view>

#include "base/bytes.h"

namespace baton {

// A place in the replication stream: the number of bytes before it.
using Offset = int64_t;

// The recent part of the replication stream, in one chain of blocks that all replicas read from.
// A reader is only an offset, so another replica costs no memory and no copying.
class Backlog {
 public:
  // Until it is activated, which a server without replicas never does, nothing need be appended.
  bool active() const { return active_; }
  void activate() { active_ = true; }
  // Forgets all bytes, and continues from `offset`.
  void restart_at(Offset offset);

  Offset begin() const { return begin_; }
  Offset end() const { return end_; }
  size_t memory() const { return blocks_.size() * sizeof(Block); }

  void append(std::string_view bytes);
  // Some of the bytes that start at `offset`, which is in [begin(), end()]. Empty only at end().
  std::string_view read(Offset offset) const;
  // Frees whole blocks that lie before `offset`.
  void discard_before(Offset offset);

 private:
  // The largest of jemalloc's size classes that wastes no page.
  static constexpr size_t kBlockBytes = 14 * kKiB;
  using Block = std::array<char, kBlockBytes>;

  bool active_ = false;
  Offset begin_ = 0;
  Offset end_ = 0;
  std::deque<std::unique_ptr<Block>> blocks_;
};

}  // namespace baton
