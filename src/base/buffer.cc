#include "base/buffer.h"

#include <algorithm>
#include <array>

namespace baton {
namespace {

// Most replies fit the first, and thousands of clients may be waiting for one at the same time.
constexpr size_t kSmallCapacity = 256;
constexpr size_t kUsualCapacity = Buffer::kUsualCapacity;

struct SpareBlocks {
  std::array<Allocated<char>, 64> blocks;
  size_t count = 0;
};

thread_local SpareBlocks spare;

Allocated<char> take_block(size_t capacity) {
  if (capacity == 0) return nullptr;
  if (capacity == kUsualCapacity && spare.count > 0) return std::move(spare.blocks[--spare.count]);
  return Allocated<char>(static_cast<char*>(allocate(capacity)));
}

void give_back(Allocated<char> block, size_t capacity) {
  if (capacity != kUsualCapacity || spare.count == spare.blocks.size()) return;
  spare.blocks[spare.count++] = std::move(block);
}

}  // namespace

void Buffer::insert(size_t position, std::string_view bytes) {
  reserve(bytes.size());
  char* at = begin_ + position;
  std::memmove(at + bytes.size(), at, size() - position);
  copy_bytes(at, bytes);
  commit(bytes.size());
}

void Buffer::make_room(size_t wanted) {
  const size_t used = size();
  const auto consumed = static_cast<size_t>(begin_ - storage_.get());
  // Sliding down pays only when it frees as much as it moves; otherwise appends turn quadratic.
  if (used + wanted <= capacity() && consumed >= used) {
    begin_ = static_cast<char*>(std::memmove(storage_.get(), begin_, used));
    end_ = begin_ + used;
  } else if (used + wanted <= kSmallCapacity) {
    move_to_block_of(kSmallCapacity);
  } else {
    move_to_block_of(std::max({kUsualCapacity, used + wanted, 2 * used}));
  }
}

void Buffer::move_to_block_of(size_t capacity) {
  Allocated<char> block = take_block(capacity);
  // The allocator rounds up, and capacity() is what accounts for a buffer's memory.
  if (capacity > kUsualCapacity) capacity = allocated_size(block.get());
  const size_t old_capacity = this->capacity();
  end_ = copy_bytes(block.get(), view());
  begin_ = block.get();
  limit_ = begin_ + capacity;
  give_back(std::exchange(storage_, std::move(block)), old_capacity);
}

}  // namespace baton
