#include "base/buffer.h"

#include <algorithm>
#include <array>

namespace baton {
namespace {

constexpr size_t kUsualCapacity = 16 * kKiB;

struct SpareBlocks {
  std::array<Allocated<char>, 64> blocks;
  size_t count = 0;
};

thread_local SpareBlocks spare;

Allocated<char> take_block(size_t capacity) {
  if (capacity == kUsualCapacity && spare.count > 0) return std::move(spare.blocks[--spare.count]);
  return Allocated<char>(static_cast<char*>(allocate(capacity)));
}

}  // namespace

void Buffer::insert(size_t position, std::string_view bytes) {
  reserve(bytes.size());
  char* at = begin_ + position;
  std::memmove(at + bytes.size(), at, size() - position);
  copy_bytes(at, bytes);
  commit(bytes.size());
}

void Buffer::release_if_empty() {
  if (!empty() || !storage_) return;
  if (capacity() == kUsualCapacity && spare.count < spare.blocks.size()) {
    spare.blocks[spare.count++] = std::move(storage_);
  }
  storage_.reset();
  begin_ = end_ = limit_ = nullptr;
}

void Buffer::make_room(size_t wanted) {
  const size_t used = size();
  const auto consumed = static_cast<size_t>(begin_ - storage_.get());
  size_t new_capacity = capacity();
  // Sliding down pays only when it frees as much as it moves; otherwise appends turn quadratic.
  if (used + wanted <= new_capacity && consumed >= used) {
    std::memmove(storage_.get(), begin_, used);
  } else {
    new_capacity = std::max({kUsualCapacity, used + wanted, 2 * used});
    Allocated<char> block = take_block(new_capacity);
    // The allocator rounds up, and capacity() is what accounts for a buffer's memory.
    if (new_capacity != kUsualCapacity) new_capacity = allocated_size(block.get());
    copy_bytes(block.get(), view());
    storage_ = std::move(block);
  }
  begin_ = storage_.get();
  end_ = begin_ + used;
  limit_ = begin_ + new_capacity;
}

}  // namespace baton
